"""The share of random edits that are refused, by notation and kind, on a folder of songs.

    python bench/refusals.py FOLDER [--lang abc] [--kind pitch] [--edits 100] [--why] [--check]

The edits are made on notes that are written in a song's own file.
"""

import argparse
import sys
from collections import Counter
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from mutui.lang import compile_file
from mutui.lang.reading import registry
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.verifying import rewriter_for
from support.edits import KINDS, WRITTEN, check_guarantee, literal_notes, main_source, random_edit

# Longer songs would take most of the time.
MOST_NOTES = 5_000


def songs(folder, lang):
    extensions = registry.by_name(lang).extensions
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in extensions)
    pieces = (compile_file(path, options=WRITTEN) for path in paths)
    return [p for p in pieces if p.ok and len(p.score.notes) <= MOST_NOTES and literal_notes(p)]


def refusals(pieces, kind, arguments):
    """How often each reason was given, and one case of it."""
    random, reasons, cases = Random(f"{kind} {arguments.seed}"), Counter(), {}
    for _ in range(arguments.edits):
        piece = random.choice(pieces)
        edit = random_edit(random, piece, kind)
        case = f"{main_source(piece).name} {edit}"
        try:
            result = apply_edit(piece, WRITTEN, edit)
            if arguments.check:
                check_guarantee(piece, edit, result)
        except Refusal as refusal:
            reasons[refusal.message] += 1
            cases.setdefault(refusal.message, case)
        except Exception as error:
            error.add_note(case)
            raise
    return reasons, cases


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lang", action="append", choices=registry.NOTATIONS)
    parser.add_argument("--kind", action="append", choices=KINDS)
    parser.add_argument("--edits", type=int, default=100, help="for each notation and kind")
    parser.add_argument("--seed", default="")
    parser.add_argument("--why", action="store_true", help="list the reasons, with a case of each")
    parser.add_argument("--check", action="store_true", help="check each edit as the tests do")
    arguments = parser.parse_args()
    for lang in filter(rewriter_for, arguments.lang or registry.NOTATIONS):
        pieces = songs(arguments.folder, lang)
        print(f"{lang}: {len(pieces)} songs, {arguments.edits} edits of each kind")
        for kind in (arguments.kind or KINDS) if pieces else ():
            reasons, cases = refusals(pieces, kind, arguments)
            print(f"  {kind:10} {reasons.total() / arguments.edits:6.1%}", flush=True)
            for reason, count in reasons.most_common() if arguments.why else ():
                print(f"    {count:4} {reason}\n         {cases[reason]}")


if __name__ == "__main__":
    main()
