"""What can be set on a synth, and the names that a profile gives to that and to its notes."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score import controllers as cc

_MOST_CHOICES = 6
_FIXED_IN_SONGS = [name for name in cc.BY_NAME if name != "cutoff"]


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


def plain_key(name: str) -> str:
    """With only letters and digits, so that a song can have it: `Cutoff (VCF)` is `cutoff-vcf`."""
    return "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", name).lower()))


@dataclass(frozen=True)
class Names:
    """A synth's own names, as `name_key` gives them, in the order of its profile."""

    parameters: Mapping[str, Parameter] = field(default_factory=dict, hash=False)
    # A drum machine's sounds, with their MIDI pitches.
    notes: Mapping[str, int] = field(default_factory=dict, hash=False)

    @cached_property
    def all_parameters(self) -> dict[str, Parameter]:
        """The synth's own, and then the standard controllers whose names it leaves free."""
        free = {
            name: Parameter(number)
            for name, number in cc.BY_NAME.items()
            if name not in self.parameters
            # A reverb's volume alone is no reason to doubt what `volume` means.
            and len(self._without_sections.get(name, ())) <= (number in cc.DEFAULTS)
        }
        return {**self.parameters, **free}

    @cached_property
    def for_songs(self) -> "Names":
        """In a file, `CONTROL resonance` has always been controller 71, whatever the profile."""
        kept = {name: Parameter(cc.BY_NAME[name]) for name in _FIXED_IN_SONGS}
        return Names({**self.parameters, **kept}, self.notes) if self.parameters else self

    def over(self, other: "Names") -> "Names":
        """These, and then the other's that have other names."""
        return Names(
            {**self.parameters, **other.parameters, **self.parameters},
            {**self.notes, **other.notes, **self.notes},
        )

    def parameter(self, name: str) -> Parameter | None:
        known = self.all_parameters
        return known.get(name_key(name)) or known.get(plain_key(name))

    def hint(self, name: str) -> str:
        """What to add to the message that no parameter has this name, if any is near."""
        part = plain_key(name)
        having = [known for known in self.parameters if part and part in known]
        if choices := self._without_sections.get(part) or having:
            more = ", …" if len(choices) > _MOST_CHOICES else ""
            return f"; did you mean {' or '.join(map(quote, choices[:_MOST_CHOICES]))}{more}?"
        return suggestion(name, self.all_parameters)

    @cached_property
    def _without_sections(self) -> dict[str, list[str]]:
        """With `filter-attack` and `amp-attack`, a bare `attack` must not mean controller 73."""
        found: dict[str, list[str]] = {}
        for name, parameter in self.parameters.items():
            section = plain_key(parameter.section)
            if section and name.startswith(f"{section}-"):
                found.setdefault(name[len(section) + 1 :], []).append(name)
        return found


NO_NAMES = Names()
