"""Chance that is the same on every machine. Songs depend on these numbers: never change them."""

SIDES = 1 << 32


def throw(*numbers: int) -> int:
    """One of `SIDES` results, decided by the numbers and their order alone."""
    result = 0x9E3779B9
    for number in numbers:
        result = ((result ^ number) * 0x2C1B3C6D + 1) % SIDES
        result = (result ^ result >> 15) * 0x297A2D39 % SIDES
        result ^= result >> 16
    return result


def pick(choices: int, *numbers: int) -> int:
    """From 0 up to `choices`, which is left out."""
    return throw(*numbers) * choices // SIDES
