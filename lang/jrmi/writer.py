"""Writes a sheet as JRMI: one line of notes, with its tempos worked into the milliseconds."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from mutui.lang.jrmi.parser import TEXT_TAGS
from mutui.lang.jrmi.printer import JrmiPrinter
from mutui.lang.score.written import InForce
from mutui.lang.sheet.engraving import ONE_VOICE
from mutui.lang.sheet.model import Losses, Sheet
from mutui.lang.sheet.plain_text import lines_of, one_line
from mutui.lang.sheet.playing_out import PlayedOut, name_losses
from mutui.lang.writing.printer import Part

MEANS = replace(ONE_VOICE, staccato=False)
_MILLISECONDS_A_MINUTE = 60_000


def write(sheet: Sheet, losses: Losses) -> str:
    played = PlayedOut(sheet, losses)
    played.clock = _in_milliseconds(played.tempos)
    rows = played.rows(played.only_voice(with_chords=False))
    name_losses(sheet, losses, kept=TEXT_TAGS.values())
    heading = list(_heading(sheet, losses))
    printer = JrmiPrinter(InForce())
    music = lines_of([printer.sound(Part.of(one), str(one.beats)) for one in row] for row in rows)
    return "\n".join([*heading, *[""] * bool(heading), *music, ""])


def _in_milliseconds(tempos: dict[Fraction, Fraction]) -> Callable[[Fraction], Fraction]:
    """Each time is rounded by itself, so that errors do not add up."""
    times = list(tempos)
    spans = ((end - start) / tempos[start] for start, end in pairwise(times))
    minutes = list(accumulate(spans, initial=Fraction(0)))

    def clock(beats: Fraction) -> Fraction:
        place = bisect_right(times, beats) - 1
        since = (beats - times[place]) / tempos[times[place]]
        return Fraction(round(_MILLISECONDS_A_MINUTE * (minutes[place] + since)))

    return clock


def _heading(sheet: Sheet, losses: Losses) -> Iterator[str]:
    for tag, field in TEXT_TAGS.items():
        text = "\n  ".join(filter(None, map(one_line, getattr(sheet, field).splitlines())))
        if (safe := text.replace(";", ",").replace("|>", "| >")) != text:
            losses.add("; and |> in texts")
        if safe:
            yield f"|>{tag} {safe};"
