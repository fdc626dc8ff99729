#!/usr/bin/env python3
"""Compare mutui with music21 on MusicXML: the files of a test suite, and what mutui writes."""

import argparse
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate
from pathlib import Path

from music21 import converter, harmony, note, stream

from mutui.lang import Options
from mutui.lang.musicxml.writer import write
from mutui.lang.reading import registry
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses, Sheet
from mutui.lang.sheet.order import with_parts_once
from mutui.session.files.loading import MUSICXML_EXTENSIONS, load

# How often each (start, length, pitch) is written. Graces have no time, and drums no pitch.
Notes = Counter[tuple[Fraction | None, Fraction | None, int | None]]

# By the number of the suite's file: why music21 reads it otherwise. These are model-labelled.
_QUARTER_TONES = "both round quarter tones, music21 upwards and mutui towards the natural note"
_LAST_GRACES = "the piece ends with grace notes, which mutui leaves out with a warning"
DIFFERENCES = {
    "01d": _QUARTER_TONES,
    "01f": _QUARTER_TONES,
    "02e": "music21 copies a note that names no staff to both staves",
    "21f": "music21 breaks up a chord that has a direction between its notes",
    "24c": _LAST_GRACES,
    "24d": _LAST_GRACES,
    "32ad": "the file leaves an element open, so it is not XML and both refuse it",
    "32c": _QUARTER_TONES,
    "33f": _LAST_GRACES,
}


def written_notes(sheet: Sheet) -> Notes:
    notes: Notes = Counter()
    starts = [0, *accumulate(bar.beats for bar in sheet.bars)]
    for part in sheet.parts:
        for staff in part.staves:
            for start, voices in zip(starts, staff.bars, strict=False):
                for voice in voices:
                    times = accumulate((event.beats for event in voice), initial=start)
                    for time, event in zip(times, voice, strict=False):
                        graces = [(None, None, grace) for grace in event.graces]
                        for at, beats, one in (*graces, (time, event.beats, event)):
                            notes.update(
                                (at, beats, None if part.is_drums else head.pitch.midi)
                                for head in one.heads
                            )
    return notes


def music21_notes(score: stream.Score) -> Notes:
    notes: Notes = Counter()
    score.toSoundingPitch(inPlace=True)
    for part in score.parts:
        for found in part.flatten().notes:
            if isinstance(found, harmony.Harmony):
                continue
            when = Fraction(found.offset), Fraction(found.quarterLength)
            for one in getattr(found, "notes", [found]):
                pitch = None if isinstance(one, note.Unpitched) else one.pitch.midi
                notes[*((None, None) if found.duration.isGrace else when), pitch] += 1
    return notes


def difference(sheet: Sheet, source: Path | str) -> str:
    try:
        if isinstance(source, Path):
            theirs = music21_notes(converter.parse(source, forceSource=True))
        else:
            theirs = music21_notes(converter.parseData(source, format="musicxml"))
    except Exception as error:
        return f"music21 fails: {error!r}"
    ours = written_notes(sheet)
    extra = {"mutui": ours - theirs, "music21": theirs - ours}
    return "; ".join(
        f"{notes.total()} only in {name}, as {' '.join(map(str, next(iter(notes))))}"
        for name, notes in extra.items()
        if notes
    )


def reading(folder: Path) -> Iterator[tuple[Path, str]]:
    for path in sorted(folder.iterdir()):
        if path.suffix in MUSICXML_EXTENSIONS:
            piece = load(path, None, Options())
            found = difference(piece.sheet, path) if piece.sheet else piece.errors[0].message
            is_judged = path.name.partition("-")[0] in DIFFERENCES
            yield path, ("judged" if found else "now agrees") if is_judged else found


def writing(folder: Path) -> Iterator[tuple[Path, str]]:
    songs = [
        path
        for path in sorted(folder.rglob("*"))
        if (registry.by_extension(path) and path.suffix != ".aux")
        or path.suffix in MUSICXML_EXTENSIONS
    ]
    for path in songs:
        piece = load(path, None, Options(written=True))
        if piece.ok and len(piece.score.notes) < 2000:
            sheet = sheet_of(piece, Losses())
            yield path, difference(with_parts_once(sheet)[0], write(sheet, Losses()))


def report(title: str, results: Iterator[tuple[Path, str]]) -> bool:
    counts: Counter[str] = Counter()
    for path, found in results:
        outcome = {"": "alike", "judged": "differ as judged"}.get(found, "failed")
        counts[outcome] += 1
        if outcome == "failed":
            print(f"FAIL {path}: {found}")
    print(f"{title}: {', '.join(f'{count} {outcome}' for outcome, count in counts.items())}")
    return bool(counts) and not counts["failed"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--read", type=Path, metavar="SUITE")
    parser.add_argument("--write", type=Path, nargs="+", default=[], metavar="FOLDER")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    passed = [report("MusicXML in", reading(arguments.read))] if arguments.read else []
    for folder in arguments.write:
        passed.append(report(f"MusicXML out, {folder}", writing(folder)))
    return 0 if passed and all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
