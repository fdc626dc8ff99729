#!/usr/bin/env python3
"""Write every piece under some folders as NAMIDI, compile that, and compare the two scores."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from mutui.lang import Compilation, Options
from mutui.lang.compiler import every_tune
from mutui.lang.registry import by_extension
from mutui.session.files.loading import is_midi, load
from support.round_trip import round_trip_problems


def pieces(folder: Path) -> Iterator[tuple[str, Compilation]]:
    """Each song and each tune of a book, with its name."""
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        if by_extension(path) or is_midi(path, b"") or path.suffix.lower() in ("", ".txt"):
            for piece in every_tune(load(path, None, Options()), Options()):
                yield f"{path} X:{piece.tune.number}" if piece.tune else str(path), piece


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="FOLDER")
    folders = parser.parse_args().folders
    if missing := [folder for folder in folders if not folder.is_dir()]:
        parser.error(f"{missing[0]} is not a folder")
    passed = failed = skipped = 0
    for name, piece in (found for folder in folders for found in pieces(folder)):
        if not piece.ok:
            skipped += 1
        elif problems := round_trip_problems(piece.score):
            failed += 1
            print(f"FAIL {name}: {'; '.join(problems)}")
        else:
            passed += 1
    print(f"round trip: {passed} passed, {failed} failed, {skipped} do not compile")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
