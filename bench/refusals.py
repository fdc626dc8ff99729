"""What comes of random edits of real songs, by notation and kind of edit.

    python bench/refusals.py [SONG_OR_FOLDER...] [--lang abc] [--kind pitch] [--edits 100] [--why]

Each row has the share of the edits that were refused, and that added a voice, track or overlay.
For NAMIDI, ABC and MML it fails unless both are under 5%, and every edit is restored: if it changed
no other note, its opposite must give the same text back. With --forget, the opposite is made as
after typing, without the earlier text. That shows how well the printers do, and has no target.
The edits are made on notes that are written in a song's own file.
"""

import argparse
import sys
from collections import Counter
from dataclasses import replace
from difflib import unified_diff
from fractions import Fraction
from pathlib import Path
from random import Random
from typing import get_args

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from songs import CASES

from mutui.lang import compile_file
from mutui.lang.reading import registry
from mutui.lang.writing import edits
from mutui.lang.writing.apply import apply_edit
from mutui.lang.writing.edits import Refusal
from mutui.lang.writing.once import repeats_of
from mutui.lang.writing.song import Song
from mutui.lang.writing.verifying import rewriter_for
from support.edits import KINDS, WRITTEN, check_guarantee, literal_notes, main_source, random_edit

MOST_SHARE = 0.05
HELD_TO_IT = ("nas", "abc", "mml")
TUNES_OF_A_BOOK = 8
LARGER_KINDS = ("only once", "paste", "bars")
# The other cases in these notations are generated, or show one rule each.
REAL_SONGS = [
    CASES / name
    for name in ("abc", "mml/bolero.mml", "mml/jaunty_gumption.mml", "namidi-1.0/bebop25.nas")
]


def pieces_in(places, lang):
    """Each with the options that it was compiled with."""
    extensions = registry.by_name(lang).extensions
    paths = (path for place in places for path in (place, *sorted(place.rglob("*"))))
    for path in (path for path in paths if path.suffix.lower() in extensions):
        tunes = compile_file(path).tunes
        chosen = Random(path.name).sample(tunes, min(len(tunes), TUNES_OF_A_BOOK))
        for options in [replace(WRITTEN, tune=tune.number) for tune in chosen] or [WRITTEN]:
            piece = compile_file(path, options=options)
            if piece.ok and literal_notes(piece):
                yield piece, options


def random_larger_edit(random, piece, kind):
    """One of the `LARGER_KINDS`. A paste lands in another bar, among the notes that are there."""
    score = piece.score
    count = score.bars.bar_at(score.length - 1)
    if kind == "only once":
        return edits.SetApart((random.choice(literal_notes(piece)),))
    if kind == "paste":
        places = random_edit(random, piece, "quantise").notes
        old, new = score.bars.bar_at(score.notes[places[0]].start), random.randint(1, count + 1)
        shift = score.bars.start_of(new) - score.bars.start_of(old)
        starts = (Fraction(score.notes[at].start + shift, score.resolution) for at in places)
        copies = (
            edits.Copied(
                start, piece.written.notes[at].beats, note.pitch, note.channel, note.velocity
            )
            for start, at in zip(starts, places, strict=True)
            for note in [score.notes[at]]
        )
        return edits.Paste(tuple(copies))
    action, first = random.choice(get_args(edits.BarAction)), random.randint(2, count - 1)
    last = min(count - 1, first + random.choice((0, 0, 1, 3)))
    return edits.ChangeBars(action, first, last, random.choice((-1, 1)) * (action == "move"))


def voices(piece):
    """NAMIDI has no voices within a channel."""
    if piece.lang != "abc":
        return {note.voice for note in piece.written.notes if piece.lang != "nas"}
    named = {note.voice for note in piece.written.notes}
    return named | {*range(sum(token.kind == "overlay" for token in Song(piece).tokens))}


def sounds(piece, without=()):
    beat, notes = piece.score.resolution, enumerate(piece.score.notes)
    kept = (note for at, note in notes if at not in without)
    return Counter((note.start / beat, note.length / beat, *note[2:5]) for note in kept)


def opposite(piece, edit, result):
    """None if the edit has none, or if something was in its way."""
    if not result.notes or sounds(result.piece, result.notes) - sounds(piece):
        return None
    match edit:
        case edits.Move(_, beats, 0) | edits.Lengthen(_, beats):
            return type(edit)(result.notes, -beats)
        case edits.Transpose(notes, semitones) if notes:
            return edit._replace(notes=result.notes, semitones=-semitones)
        case edits.ChangeVelocity(_, amount):
            return edits.ChangeVelocity(result.notes, -amount)
        case edits.Add():
            return edits.Remove(result.notes)
    return None


def asks_nothing(piece, edit):
    """Such as to transpose drums, to add a note that is there, or to set an only play apart."""
    song = Song(piece)
    if isinstance(edit, edits.TransposeInScale) or getattr(edit, "spares_drums", False):
        notes = [piece.score.notes[at] for at in edit.notes or ()]
        return bool(notes) and all(map(song.is_drum, notes))
    if isinstance(edit, edits.SetApart):
        return len(repeats_of(song).plays(edit.notes[0])) < 2
    if not isinstance(edit, edits.Add | edits.Paste):
        return False
    there = {(start, pitch, channel) for start, _, pitch, _, channel in sounds(piece)}
    added = edit.copies if isinstance(edit, edits.Paste) else [edit]
    return all((float(one.start), one.pitch, one.channel) in there for one in added)


def difference(old, new):
    lines = unified_diff(*(main_source(one).text.splitlines() for one in (old, new)), n=0)
    return "".join(
        f"\n           {line[:160]}" for line in lines if not line.startswith(("---", "+++", "@@"))
    )


def faults(piece, options, edit, arguments):
    """(column, reason, text that shows it)"""
    trail = None if arguments.forget else {}
    try:
        result = apply_edit(piece, options, edit, trail)
    except Refusal as refusal:
        yield "refused", refusal.message, ""
        return
    if arguments.check and isinstance(edit, edits.OfNotes | edits.Add):
        check_guarantee(piece, edit, result)
    if voices(result.piece) - voices(piece):
        yield "new voice", "a voice was added", difference(piece, result.piece)
    if back := opposite(piece, edit, result):
        try:
            again = apply_edit(result.piece, options, back, trail).piece
        except Refusal as refusal:
            yield "not restored", f"its opposite: {refusal.message}", ""
            return
        if text := difference(piece, again):
            other = "another text" if sounds(again) == sounds(piece) else "other notes"
            yield "not restored", f"its opposite left {other}", text


def row(pieces, kind, arguments):
    """Print it, and say whether both shares are low enough."""
    random, counts, cases = Random(f"{kind} {arguments.seed}"), Counter(), []
    make = random_larger_edit if kind in LARGER_KINDS else random_edit
    for _ in range(arguments.edits):
        piece, options = random.choice(pieces)
        while asks_nothing(piece, edit := make(random, piece, kind)):
            piece, options = random.choice(pieces)
        case = f"{Path(main_source(piece).name).name} {options.tune or ''} {edit}"
        try:
            for column, reason, text in faults(piece, options, edit, arguments):
                counts[column] += 1
                cases.append(f"    {reason}: {case}{text}")
        except Exception as error:
            error.add_note(case)
            raise
    shares = {
        one: counts[one] / arguments.edits for one in ("refused", "new voice", "not restored")
    }
    # A paste lands on other notes, and two of one key can only sound together in two voices.
    is_met = max(shares["refused"], shares["new voice"] * (kind != "paste")) < MOST_SHARE
    is_met &= arguments.forget or not counts["not restored"]
    is_met |= pieces[0][0].lang not in HELD_TO_IT
    columns = "".join(f"  {name} {share:4.0%}" for name, share in shares.items())
    print(f"  {kind:10}{columns}{'' if is_met else '  MISSED'}", flush=True)
    if arguments.why and cases:
        print(*sorted(cases), sep="\n")
    return is_met


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("songs", type=Path, nargs="*", default=REAL_SONGS)
    parser.add_argument("--lang", action="append", choices=registry.NOTATIONS)
    parser.add_argument("--kind", action="append", choices=KINDS + LARGER_KINDS)
    parser.add_argument("--edits", type=int, default=100, help="for each notation and kind")
    parser.add_argument("--seed", default="")
    parser.add_argument("--why", action="store_true", help="list the cases")
    parser.add_argument("--forget", action="store_true")
    parser.add_argument("--check", action="store_true", help="check each edit as the tests do")
    arguments, rows = parser.parse_args(), []
    for lang in filter(rewriter_for, arguments.lang or registry.NOTATIONS):
        if pieces := list(pieces_in(arguments.songs, lang)):
            print(f"{lang}: {len(pieces)} songs, {arguments.edits} edits of each kind")
            rows += [
                row(pieces, kind, arguments) for kind in arguments.kind or KINDS + LARGER_KINDS
            ]
    return 0 if rows and all(rows) else 1


if __name__ == "__main__":
    sys.exit(main())
