"""What can be set on a synth, and the names that a profile gives to that and to its notes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score import controllers as cc

_MOST_CHOICES = 6


class Parameter(NamedTuple):
    """A "pair" is two controllers that carry the high and the low byte of one value."""

    number: int
    kind: Literal["controller", "pair", "nrpn"] = "controller"
    # A pair's second controller.
    low: int = 0
    lowest: int = 0
    highest: int = 127
    default: int | None = None
    section: str = ""

    def changes(self, value: int) -> tuple[tuple[int, int], ...]:
        """The controllers and values that set it, in the order of sending."""
        if self.kind == "controller":
            return ((self.number, value),)
        if self.kind == "pair":
            high, low = divmod(value << self._spare_bits, 128)
            return (self.number, high), (self.low, low)
        data = divmod(value, 128) if self.highest > 127 else (value,)
        numbers = cc.NRPN, cc.NRPN_LSB, cc.DATA_ENTRY, cc.DATA_ENTRY_LSB
        return tuple(zip(numbers, (*divmod(self.number, 128), *data), strict=False))

    def value_of(self, high: int, low: int = 0) -> int:
        """The value that these data bytes stand for."""
        if self.kind == "pair":
            return (high << 7 | low) >> self._spare_bits
        return high << 7 | low if self.highest > 127 else high

    @property
    def _spare_bits(self) -> int:
        """A pair's high byte is the coarse value, so 255 of 0 to 255 goes out as 127 and 64."""
        return 14 - max(7, self.highest.bit_length())

    @property
    def address(self) -> str:
        """As a synth's manual would give it."""
        if self.kind == "nrpn":
            return "NRPN {}:{}".format(*divmod(self.number, 128))
        return f"CC {self.number}/{self.low}" if self.kind == "pair" else f"CC {self.number}"


def name_key(name: str) -> str:
    """One word, so that it can be typed in a command: `LFO Rate` is `lfo-rate`."""
    return "-".join(name.lower().replace("_", " ").split())


@dataclass(frozen=True)
class Names:
    """A synth's own names, as `name_key` gives them, in the order of its profile."""

    parameters: Mapping[str, Parameter] = field(default_factory=dict, hash=False)
    # A drum machine's sounds, with their MIDI pitches.
    notes: Mapping[str, int] = field(default_factory=dict, hash=False)

    @cached_property
    def all_parameters(self) -> dict[str, Parameter]:
        """The synth's own, and then the standard controllers whose names it leaves free."""
        taken = {*self.parameters, *self._without_sections}
        free = {name: Parameter(number) for name, number in cc.BY_NAME.items() if name not in taken}
        return {**self.parameters, **free}

    def parameter(self, name: str) -> Parameter | None:
        return self.all_parameters.get(name_key(name))

    def hint(self, name: str) -> str:
        """What to add to the message that no parameter has this name, if any is near."""
        if choices := self._without_sections.get(name_key(name)):
            more = ", …" if len(choices) > _MOST_CHOICES else ""
            return f"; write {', '.join(map(quote, choices[:_MOST_CHOICES]))}{more}"
        return suggestion(name, self.all_parameters)

    @cached_property
    def _without_sections(self) -> dict[str, list[str]]:
        """With `filter-attack` and `amp-attack`, a bare `attack` must not mean controller 73."""
        found: dict[str, list[str]] = {}
        for name, parameter in self.parameters.items():
            section = name_key(parameter.section)
            if section and name.startswith(f"{section}-"):
                found.setdefault(name[len(section) + 1 :], []).append(name)
        return found
