#!/usr/bin/env python3
"""Write every piece under some folders as NAMIDI, compile that, and compare the two scores.

Some of the pieces also go through MML, Musicinator, ANSI music, JRMI and Melody.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from mutui.lang import Compilation, Options
from mutui.lang.reading.compiler import every_tune
from mutui.lang.reading.registry import by_extension
from mutui.session.files.loading import is_midi, load
from support import rewritten
from support.round_trip import round_trip_problems

_MOST_NOTES = 2_000


def pieces(folder: Path) -> Iterator[tuple[str, Compilation]]:
    """Each song and each tune of a book, with its name."""
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        if by_extension(path) or is_midi(path, b"") or path.suffix.lower() in ("", ".txt"):
            for piece in every_tune(load(path, None, Options()), Options()):
                yield f"{path} X:{piece.tune.number}" if piece.tune else str(path), piece


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    parser.add_argument(
        "--every", type=int, default=10, metavar="N", help="take each Nth through the others too"
    )
    arguments = parser.parse_args()
    folders = arguments.folders
    if missing := [folder for folder in folders if not folder.is_dir()]:
        parser.error(f"{missing[0]} is not a folder")
    passed = failed = skipped = 0
    for count, (name, piece) in (one for folder in folders for one in enumerate(pieces(folder))):
        if not piece.ok:
            skipped += 1
            continue
        problems = round_trip_problems(piece.score)
        is_example = Path(name).parent.name == "examples"
        if is_example or (not count % arguments.every and len(piece.score.notes) <= _MOST_NOTES):
            for lang in rewritten.LANGS:
                problems += (f"{lang}: {one}" for one in rewritten.problems(piece, lang))
        if problems:
            failed += 1
            print(f"FAIL {name}: {'; '.join(problems)}")
        else:
            passed += 1
    print(f"round trip: {passed} passed, {failed} failed, {skipped} do not compile")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
