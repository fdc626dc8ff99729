"""Telling from a moment's messages which control was moved, and of what kind it is."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from mutui.lang.score import controllers as cc
from mutui.midi.knobs import HIGHEST_14_BIT, TO_LOW_BYTE, Coding, Knob, Turned

PRESSED = 64
_PEDALS = (cc.SUSTAIN, cc.SOSTENUTO, cc.BY_NAME["soft"])
_ONE_CLICK = {value for coding in Coding for value in coding.value}
# An encoder that is spun counts several clicks in one message, but not more than this.
_MOST_STEPS = 24
# An NRPN whose values all lie this low is taken to have only so many.
NARROW_TOPS = (127, 255, 511, 1023)


def knob_turned(moves: Sequence[Turned]) -> list[Turned]:
    """The moves of the knob that was turned most. There are none if it is too soon to say."""
    return max(map(_as_a_knob, _by_control(moves)), key=len, default=[])


def button_pressed(moves: Sequence[Turned]) -> list[Turned]:
    """The moves of the first pad or button that went down. Letting go of one is no gesture."""
    controls = sorted(_by_control(moves), key=lambda own: own[0].knob.can_turn)
    return next(filter(None, map(_as_a_button, controls)), [])


def codings_of(values: Sequence[int]) -> list[Coding]:
    """Those in which an encoder could have sent these values. Any that says "up" comes first."""
    fitting = [one for one in Coding if all(abs(one.steps(v)) <= _MOST_STEPS for v in values)]
    return sorted(fitting, key=lambda coding: sum(map(coding.steps, values)) < 0)


def top_of(value: int) -> int:
    return next((top for top in NARROW_TOPS if value <= top), HIGHEST_14_BIT)


def _by_control(moves: Sequence[Turned]) -> list[list[Turned]]:
    seen = {move.knob for move in moves}
    with_programs = {knob.channel for knob in seen if knob.kind == "program"}
    controls: defaultdict[Knob, list[Turned]] = defaultdict(list)
    high_bytes: dict[Knob, int] = {}
    for move in moves:
        knob, value, _ = move
        if knob.kind == "controller":
            if knob.number in (cc.BANK, cc.BANK_LSB) and knob.channel in with_programs:
                continue
            high = knob._replace(number=knob.number % TO_LOW_BYTE)
            low = knob._replace(number=high.number + TO_LOW_BYTE)
            if knob in (high, low) and {high, low} <= seen:
                pair = Knob("pair", knob.channel, high.number, low.number)
                if knob == high:
                    high_bytes[pair] = value
                elif pair not in high_bytes:
                    continue
                move = Turned(pair, high_bytes[pair] << 7 | (value if knob == low else 0))
        controls[move.knob].append(move)
    return list(controls.values())


def _as_a_knob(moves: list[Turned]) -> list[Turned]:
    knob, values = moves[0].knob, [move.value for move in moves]
    if knob.kind == "nrpn":
        return _with_their_range(moves)
    if knob.kind == "pair":
        # A button that only chooses a bank says the same each time.
        return moves if knob.number != cc.BANK or len(set(values)) > 2 else []
    is_pedal = knob.number in _PEDALS and not values[-1]
    if not knob.can_turn or is_pedal or (0 in values and set(values) <= {0, 127}):
        return []
    if codings := codings_of(values):
        if _is_endless(values, codings[0]):
            knob = knob._replace(coding=codings[0])
            return [Turned(knob, value, codings[0].steps(value)) for value in values]
        if len(values) < 3 and values[0] in _ONE_CLICK:
            return []
    return moves


def _is_endless(values: list[int], coding: Coding) -> bool:
    """A knob with ends sends each place once. An encoder says "one more" again and again."""
    clicks = [value for value in values if coding.steps(value)]
    if (64, 64) in pairwise(values):
        return False
    leaps = bool(clicks) and max(clicks) - min(clicks) > 2 * _MOST_STEPS
    if leaps or (len(clicks) > 2 and _ONE_CLICK.issuperset(clicks)):
        return True
    repeats = any(first == second for first, second in pairwise(clicks))
    is_a_sweep = clicks in (sorted(clicks), sorted(clicks, reverse=True))
    return repeats and (bool(_ONE_CLICK.intersection(clicks)) or not is_a_sweep)


def _as_a_button(moves: list[Turned]) -> list[Turned]:
    if not moves[0].knob.can_turn:
        return moves if any(move.value for move in moves) else []
    if moves[0].knob.kind == "nrpn" and 0 < (top := max(move.value for move in moves)) < 128:
        moves = [move._replace(knob=move.knob._replace(top=top)) for move in moves]
    places = [move.knob.position(move.value) for move in moves]
    # A pedal with many positions passes through high ones as it is let go.
    is_lifted = len(set(places) - {0}) > 1 and places == sorted(places, reverse=True)
    return moves if max(places) >= PRESSED and not is_lifted else []


def _with_their_range(moves: list[Turned]) -> list[Turned]:
    values = [move.value for move in moves]
    if not any(value & 127 for value in values):
        return moves
    knob = moves[0].knob._replace(top=top_of(max(values)))
    # With so few values, the high byte that comes ahead of each low one is no place of its own.
    whole = moves if knob.top == HIGHEST_14_BIT else moves[1::2]
    return [move._replace(knob=knob) for move in whole or moves]
