"""Making edits in tests, random ones too, and checking their guarantee without their own code."""

import re
from collections import Counter
from fractions import Fraction
from functools import cache

from pygments.token import Comment

from mutui import reference
from mutui.lang import Options, compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.writing import edits
from mutui.lang.writing.apply import apply_edit
from mutui.session.files.document import Document

WRITTEN = Options(written=True)
KINDS = (
    "pitch",
    "passage",
    "piece",
    "in scale",
    "to key",
    "move",
    "lengthen",
    "scale",
    "velocity",
    "quantise",
    "remove",
    "add",
)
_GRIDS = (Fraction(1, 4), Fraction(1, 2), Fraction(1))


@cache
def songs(lang):
    example = Document.example(NOTATIONS[lang])
    blocks = re.findall(rf"```{lang} plays=.*\n([^`]*)```", reference.page(lang))
    texts = [example.text, NOTATIONS[lang].reader.template, *blocks]
    pieces = (compile_text(text, lang, options=WRITTEN) for text in texts)
    return [piece for piece in pieces if piece.ok and literal_notes(piece)]


def main_source(piece):
    return next(iter(piece.sources.values()))


def edited(text, lang, edit, path=None):
    """The text after an edit, whose guarantee is checked."""
    piece = compile_text(text, lang, path=path, options=WRITTEN)
    assert piece.ok, piece.errors
    result = apply_edit(piece, WRITTEN, edit)
    check_guarantee(piece, edit, result)
    return main_source(result.piece).text


def literal_notes(piece):
    name = main_source(piece).name
    return [
        index
        for index, written in enumerate(piece.written.notes)
        if written.pitch and written.pitch.source == name and written.role != "backing"
    ]


def random_edit(random, piece, kind):
    """An edit of one of the `KINDS`, on notes that are written in the main text."""
    literal = literal_notes(piece)
    index = random.choice(literal)
    note, voice = piece.score.notes[index], piece.written.notes[index].voice
    one = (index,)
    run = tuple(at for at in literal if at >= index and piece.written.notes[at].voice == voice)
    run = run[: random.randint(2, 8)]
    sign, grid = random.choice((-1, 1)), random.choice(_GRIDS)
    if not 12 <= note.pitch <= 115:
        sign = 1 if note.pitch < 12 else -1
    start = Fraction(note.start, piece.score.resolution) + grid * random.randint(0, 3)
    pitch = min(max(note.pitch + sign * random.randint(1, 7), 0), 127)
    return {
        "pitch": edits.Transpose(one, sign * random.choice((1, 1, 2, 12))),
        "passage": edits.Transpose(run, sign * random.randint(1, 7), spares_drums=True),
        "piece": edits.Transpose(None, sign * random.randint(1, 12), spares_drums=True),
        "in scale": edits.TransposeInScale(run, sign * random.randint(1, 3)),
        "to key": edits.TransposeToKey(None, random.choice(("C", "D", "E", "F", "G", "A", "Bb"))),
        "move": edits.Move(one, sign * grid, random.choice((0, 0, 1, -2))),
        "lengthen": edits.Lengthen(one, sign * min(grid, piece.written.notes[index].beats / 2)),
        "scale": edits.ScaleLengths(random.choice((run, None)), Fraction(2) ** sign),
        "velocity": edits.ChangeVelocity(random.choice((one, run)), sign * 8),
        "quantise": edits.Quantise(run, grid),
        "remove": edits.Remove(random.choice((one, run))),
        "add": edits.Add(start, grid, pitch, note.channel),
    }[kind]


def check_guarantee(piece, edit, result):
    """Just the intended change is played, and the comments and settings are as they were."""
    source = main_source(piece)
    text, limit = source.text, len(source.text)
    for start, end, new in reversed(result.replacements):
        assert start <= end <= limit
        text, limit = text[:start] + new + text[end:], start
    assert text == main_source(result.piece).text
    options = Options(written=True, tune=piece.tune and piece.tune.number)
    after = compile_text(text, piece.lang, path=source.path, options=options)
    assert after.score == result.piece.score
    assert len(after.errors) <= len(piece.errors)
    if not isinstance(edit, edits.ExpandCall):
        assert _comments(text, piece.lang) == _comments(source.text, piece.lang)
    assert all(index < len(after.score.notes) for index in result.notes)
    if isinstance(edit, edits.ScaleLengths):
        _check_scaled(piece, edit, after)
        return
    assert _settings(after) == _settings(piece)
    if isinstance(edit, edits.Transpose | edits.TransposeInScale | edits.TransposeToKey):
        in_macro = any(_macros(piece, piece.written.notes[at].calls) for at in edit.notes or ())
        assert in_macro or text.count("\n") == source.text.count("\n")
    _check_notes(piece, edit, after, result.notes)


def _comments(text, lang):
    tokens = NOTATIONS[lang].reader.lexer().get_tokens(text)
    kept = (value for kind, value in tokens if kind in Comment and kind not in Comment.Preproc)
    return "".join("".join(kept).split())


def _settings(piece):
    score = piece.score
    # These notations send programs only when a note needs them.
    controls = () if piece.lang in ("mux", "ansi") else score.controls
    # The pressure on a key goes with its note.
    controls = [c._replace(controller=0) if c.kind == "key_pressure" else c for c in controls]
    events = [(control.tick, *control[1:5]) for control in controls] + list(score.tempos)
    return Counter((Fraction(tick, score.resolution), *rest) for tick, *rest in events)


def _part(piece, index):
    """The note's channel. Musicinator gives those out as it goes, so there its instrument."""
    is_allotted = piece.lang == "mux"
    return piece.written.notes[index].voice if is_allotted else piece.score.notes[index].channel


def _plain_notes(piece):
    """By place in the score. Ornaments, grace notes and backing follow rules of their own."""
    resolution = piece.score.resolution
    return {
        index: (*(Fraction(at, resolution) for at in note[:2]), *note[2:4], _part(piece, index))
        for index, note in enumerate(piece.score.notes)
        if piece.written.notes[index].role == "note"
    }


def _chosen(piece, edit):
    written, notes = piece.written.notes, getattr(edit, "notes", ())
    if notes is None:
        return set(range(len(written)))
    has_uses = piece.lang in ("nas", "abc", "mml")
    texts = [(one.pitch, has_uses and _macros(piece, one.calls)) for one in piece.written.notes]
    own = {texts[index] for index in notes}
    return {index for index, text in enumerate(texts) if text in own}


def _macros(piece, calls):
    """Each use of a macro is a note of its own, but the calls of a pattern are not."""
    macros = ()
    for source, start, end in calls:
        word = piece.sources[source].text[start:end].lower()
        macros = () if word.startswith(("expand", "repeat")) else (*macros, start)
    return macros


def _given_way(kept, new, changed):
    """The other notes, of which those that a changed note runs into may have been shortened."""
    others = Counter(note for index, note in new.items() if index not in changed)
    shortened = others - kept
    for old in (kept - Counter(new.values())).elements():
        start, length, *same = old
        inside = (one for one in +shortened if [*one[2:]] == same and start <= one[0] < start + 8)
        if short := min(inside, default=None):
            assert short[1] < length or short[0] > start
            shortened[short] -= 1
            kept = kept - Counter([old]) + Counter([short])
    return kept


def _check_notes(piece, edit, after, changed):
    old, new, chosen = _plain_notes(piece), _plain_notes(after), _chosen(piece, edit)
    kept = Counter(note for index, note in old.items() if index not in chosen)
    if isinstance(edit, edits.Move | edits.Lengthen | edits.Quantise):
        kept = _given_way(kept, new, changed)
    assert not kept - Counter(new.values()), "other notes have changed"
    was = sorted(note for index, note in old.items() if index in chosen)
    now = sorted((Counter(new.values()) - kept).elements())
    has_ornament = any(piece.written.notes[index].role != "note" for index in chosen)
    if has_ornament and isinstance(edit, edits.Move | edits.Lengthen | edits.Quantise):
        return
    swings = piece.lang == "nas" and "swing" in main_source(piece).text.lower()
    if swings and isinstance(edit, edits.Add | edits.Move):
        # A note takes the swing of the place where it is put.
        assert len(now) >= len(was) + isinstance(edit, edits.Add)
        return
    match edit:
        case edits.Add(start, _, pitch, channel, _):
            parts = {_part(piece, at) for at in old if piece.score.notes[at].channel == channel}
            parts = parts or {channel, "piano"}
            assert {(start, pitch, part) for part in parts} & {*_fields(now, 0, 2, 4)}
        case edits.Remove():
            assert now == []
        case edits.Transpose(_, semitones):
            _check_transposed(piece, edit, was, now, {semitones})
        case edits.TransposeToKey():
            _check_transposed(piece, edit, was, now, range(-6, 7))
        case edits.TransposeInScale(_, steps):
            assert _fields(now, 0, 1, 3, 4) == _fields(was, 0, 1, 3, 4)
            rise = sum(note[2] for note in now) - sum(note[2] for note in was)
            assert 0 <= rise * steps <= (2 * abs(steps) + 1) * abs(steps) * len(was)
        case edits.Move(_, beats, semitones):
            moved = [(start + beats, pitch + semitones) for start, _, pitch, *_ in was]
            assert _fields(now, 0, 2) == sorted(moved)
        case edits.Lengthen(_, beats):
            assert _fields(now, 0, 2, 3, 4) == _fields(was, 0, 2, 3, 4)
            gain = sum(note[1] for note in now) - sum(note[1] for note in was)
            assert gain * beats > 0 or not was
        case edits.ChangeVelocity():
            assert _fields(now, 0, 1, 2, 4) == _fields(was, 0, 1, 2, 4)
        case edits.Quantise(notes, grid):
            assert _fields(now, 2, 4) == _fields(was, 2, 4)
            assert not was or any(note[0] % grid == 0 for note in now), notes
        case _:
            assert now == was


def _fields(notes, *places):
    return sorted(tuple(note[place] for place in places) for note in notes)


def _check_transposed(piece, edit, was, now, distances):
    """On a channel that has drums, a note may have stayed."""
    spares = edit.notes is None or getattr(edit, "spares_drums", True)
    assert _fields(now, 0, 1, 3, 4) == _fields(was, 0, 1, 3, 4)
    drums = {note[4] for note in was if spares and _may_be_drums(piece, note[4])}
    was, now = ([note for note in notes if note[4] not in drums] for notes in (was, now))
    assert any(now == [(*note[:2], note[2] + by, *note[3:]) for note in was] for by in distances)


def _may_be_drums(piece, channel):
    if piece.lang == "mux":
        drums = {control.channel for control in piece.score.controls if 116 <= control.value < 120}
        notes = enumerate(piece.score.notes)
        return any(note.channel in drums and _part(piece, at) == channel for at, note in notes)
    if any(channel in channels for _, channels in piece.score.drum_changes):
        return True
    return piece.lang == "nas" and "percussion on" in main_source(piece).text.lower()


def _check_scaled(piece, edit, after):
    old, new = list(_plain_notes(piece).values()), list(_plain_notes(after).values())
    assert _fields(new, 2, 4) == _fields(old, 2, 4)
    if edit.notes is None:
        assert _fields(new, 0, 2) == sorted((note[0] * edit.factor, note[2]) for note in old)
    else:
        channels = {_part(piece, index) for index in _chosen(piece, edit)}
        assert not Counter(note for note in old if note[4] not in channels) - Counter(new)
        assert edit.factor < 1 or sum(note[1] for note in new) >= sum(note[1] for note in old)
