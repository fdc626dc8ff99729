"""What must hold for any file at all, and for whatever is made from it."""

from fractions import Fraction
from pathlib import Path
from random import Random

from mutui.lang import Compilation, Options, compile_text
from mutui.lang.reading.registry import by_extension
from mutui.session.errors import UserError
from mutui.session.files.export import Choices, exported
from mutui.session.files.formats import FORMATS, NAMES, PAGES, SOUNDS
from mutui.session.files.loading import imported, load
from mutui.session.repl.live.parts import Part
from mutui.session.repl.sets.reading import read_set
from mutui.session.repl.sets.writing import set_text
from support.properties import check_any_text

# Sound and pictures take too long to make.
_EXTENSIONS = [f".{name}" for name in NAMES if FORMATS[f".{name}"] not in (*SOUNDS, *PAGES)]
_GRIDS = (*[None] * 9, "auto", Fraction(1, 4), Fraction(1, 3))
_MOST_NOTES, _MOST_BEATS = 300, 1000


def check_file(path: Path, chance: Random) -> None:
    """One thing is done with the piece each time, which keeps the runs quick."""
    notation = by_extension(path)
    if notation and chance.random() < 0.5:
        check_any_text(path.read_bytes().decode("utf-8", "replace"), notation.name)
        return
    piece = load(path, None, Options(written=chance.random() < 0.5))
    score = piece.score
    if not piece.ok or len(score.notes) > _MOST_NOTES:
        return
    for note in score.notes:
        assert 0 <= note.start < note.end <= score.length
        assert 0 <= note.pitch <= 127 and 1 <= note.velocity <= 127 and 1 <= note.channel <= 16
    if score.length > _MOST_BEATS * score.resolution:
        return
    if not notation and chance.random() < 0.25:
        lang, text, _ = imported(path.read_bytes(), path, None)
        opened = compile_text(text, lang)
        assert opened.ok, (opened.errors[0].message, text)
    else:
        _check_export(piece, path.with_name("output" + chance.choice(_EXTENSIONS)), chance)


def _check_export(piece: Compilation, path: Path, chance: Random) -> None:
    data, _ = exported(piece, FORMATS[path.suffix], None, Choices(grid=chance.choice(_GRIDS)))
    if piece.score.notes:
        path.write_bytes(data)
        again = load(path, None, Options())
        assert again.ok, (again.errors[0].message, data)


def check_cycle(statement: str) -> None:
    """What follows a step's colon. It is played a few times, as it may change."""
    check_any_text(f"REPEAT 3\n1920: {statement}\nEND", "nas")


def check_set(path: Path) -> None:
    """It is refused with a line, or else it can be saved and opened again."""
    try:
        kept = read_set(path)
    except UserError as error:
        assert str(error).removeprefix(f"{path}:")[0].isdigit()
        return
    path.write_text(set_text(kept), encoding="utf-8")
    again = read_set(path)
    assert _heard(again.parts) == _heard(kept.parts)


def _heard(parts: tuple[Part, ...]) -> dict[str, list[tuple[int, int]]]:
    return {
        part.name: [(note.pitch, note.channel) for note in part.line.phrase.notes] for part in parts
    }
