#!/usr/bin/env python3
"""Take each ABC tune through MIDI and back to ABC, and see whether abc2midi plays that alike."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from mutui.lang import Options, Score, compile_file
from mutui.lang.abc.writer import write
from mutui.lang.reading.compiler import every_tune
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses
from mutui.midi.files.reader import read_midi
from mutui.midi.files.writer import midi_file

LEAST_SHARE = 0.99
# In quarter notes. abc2midi begins each note a tick late, and a chord's notes 10 ticks apart.
TOLERANCE = 0.1


def notes_of(score: Score) -> list[tuple[int, float, float]]:
    beat = score.resolution
    return sorted((note.pitch, note.start / beat, note.end / beat) for note in score.notes)


def difference(wanted: Score, heard: Score) -> str:
    ours, theirs = notes_of(wanted), notes_of(heard)
    if len(ours) != len(theirs):
        return f"{len(theirs)} notes for {len(ours)}"
    for one, other in zip(ours, theirs, strict=True):
        if any(abs(value - its) > TOLERANCE for value, its in zip(one, other, strict=True)):
            return f"(pitch, start, end) is {other} for {one}"
    return ""


def played_by_abc2midi(text: str, folder: Path) -> Score:
    source, target = folder / "tune.abc", folder / "tune.mid"
    source.write_text(text, encoding="utf-8")
    target.unlink(missing_ok=True)
    subprocess.run(["abc2midi", source, "-o", target], capture_output=True, check=False, timeout=60)
    return read_midi(target.read_bytes(), target, None).score if target.exists() else Score()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    alike = tunes = 0
    with tempfile.TemporaryDirectory() as scratch:
        for book in sorted(parser.parse_args().folder.glob("*.abc")):
            for tune in every_tune(compile_file(book), Options()):
                piece = read_midi(midi_file(tune.score), Path("tune.mid"), None)
                text = write(sheet_of(piece, Losses()), Losses())
                tunes += 1
                if found := difference(piece.score, played_by_abc2midi(text, Path(scratch))):
                    print(f"differs: {book.name} X:{tune.tune and tune.tune.number}: {found}")
                else:
                    alike += 1
    print(f"abc2midi plays {alike} of {tunes} tunes alike")
    return 0 if tunes and alike >= LEAST_SHARE * tunes else 1


if __name__ == "__main__":
    sys.exit(main())
