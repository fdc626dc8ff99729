"""New names for notes and keys."""

import re
from collections.abc import Iterator, Sequence

from mutui.lang.editing.edits import Refusal, Replacement
from mutui.lang.editing.rewriter import Tone
from mutui.lang.editing.song import Song, Target
from mutui.lang.editing.spelling import Interval, height, spell_in_key
from mutui.lang.namidi import tree
from mutui.lang.namidi.notes import MIDDLE_C_OCTAVE, OCTAVES, NoteName, read_note
from mutui.lang.namidi.parser import parse
from mutui.lang.namidi.rewriter.note_text import own_part
from mutui.lang.namidi.rewriter.timeline import Walk, bodies, job_for
from mutui.lang.namidi.tokens import scan
from mutui.lang.pitch import MIDDLE_C, key_alterations, key_tonic
from mutui.lang.score import DRUM_CHANNEL
from mutui.lang.source import Span
from mutui.lang.written import Spelling, Statement

_SIGNS = {2: "##", 1: "#", 0: "n", -1: "b", -2: "bb"}
_PLAIN_SIGNS = str.maketrans({"♯": "#", "♭": "b", "♮": "n"})
_KEY = re.compile(r"([A-G][#b♯♭]?)\s*(maj|min)(?:or)?\Z", re.IGNORECASE)
_SIGNED = re.compile(r"[ \t]*([-+]?[ \t]*[0-9]{1,2})")
# The comments and statements about the whole piece with which a text begins.
_HEADER = re.compile(
    r"(?:\s|(?://|--|==).*|/\*[\s\S]*?\*/"
    r"""|(?P<last>(?:title|copyright|resolution|tempo|time)[ \t]+"""
    r"""(?:[0-9]+(?:[./][0-9]+)?|'.*?'|".*?")))*""",
    re.IGNORECASE,
)


def name_text(spelling: Spelling, octave: int | None, sharps: int | None) -> str:
    """With None for `sharps`, it has its accidental whatever the key."""
    if octave is not None and octave not in OCTAVES:
        raise Refusal(f"that would be written in octave {octave}, and they go from -2 to 8")
    letter, alteration = spelling
    is_plain = sharps is not None and key_alterations(sharps)[letter] == alteration
    return f"{letter}{'' if is_plain else _SIGNS[alteration]}{'' if octave is None else octave}"


def new_name(pitch: int, sharps: int) -> str:
    spelling = spell_in_key(pitch, sharps)
    return name_text(spelling, _octave(pitch, spelling), sharps)


def respelled(song: Song, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
    """A note that left its octave out is given one where the note before it no longer does that."""
    waiting = {note.span: (note, tone) for note, tone in tones}
    changes: list[Replacement] = []
    # For each channel and call of a pattern: the octave that a changed note has left in force.
    left: dict[tuple[object, ...], int] = {}
    seen = set()
    first = min((note.plays[0] for note, _ in tones), default=0)
    for index in range(first, len(song.score.notes)):
        span, _, _, _, voice, calls, *_ = song.written.notes[index]
        if not (left or span in waiting) or span is None or span.source != song.source.name:
            continue
        line = (voice, *(call for call in calls if _is_block(song, call)))
        before = left.pop(line, None)
        if span in seen or (before is None and span not in waiting):
            continue
        seen.add(span)
        name, octave = _name(song, span), _octave_of(song, index)
        if span in waiting:
            note, tone = waiting[span]
            new = octave + tone.octaves
            text = _respelled(song, note, tone, new, octave if before is None else before)
            changes.append(Replacement(span.start, span.end, text))
            if new != octave or name.octave is None:
                left[line] = new
        elif name.octave is None and before != octave:
            changes.append(Replacement(span.end, span.end, str(octave)))
    return changes


def _respelled(song: Song, note: Target, tone: Tone, octave: int, in_force: int) -> str:
    name, sharps = _name(song, note.span), song.in_force(note.span.start).sharps
    # An accidental that the key does not need is the writer's habit, or is there for another key.
    is_stated = name.alteration == key_alterations(sharps)[name.letter]
    is_stated &= bool(tone.spelling.alteration) or name.alteration == 0
    is_stated |= name.alteration is not None and tone.spelling == note.written.spelling
    is_stated |= tone.is_mend and tone.spelling != note.written.spelling
    has_octave = name.octave is not None or octave != in_force or (tone.is_mend and tone.octaves)
    text = name_text(
        tone.spelling, octave if has_octave else None, None if is_stated else tone.sharps
    )
    return text.lower() if song.source.text[note.span.start].islower() else text


def restated_key(text: str, key: Statement, interval: Interval) -> list[Replacement]:
    if not (found := _KEY.search(text, key.span.start, key.span.end)):
        raise Refusal("a key is put together by a macro, and cannot be rewritten")
    tonic = key_tonic(key.value + interval.fifths, found[2].lower() == "min")
    return [Replacement(*found.span(1), tonic.lower() if found[1][0].islower() else tonic)]


def opening_key(song: Song, interval: Interval) -> list[Replacement]:
    """What plays before the first KEY is in C major, which moves too."""
    keyless: list[tree.Note] = []

    def watch(statement: tree.Statement) -> None:
        state = walk.state
        is_pitched = not state.touch.percussion and state.channel != DRUM_CHANNEL
        if isinstance(statement, tree.Note) and is_pitched and state.key is unstated:
            keyless.append(statement)

    walk = Walk(song, watch)
    unstated = walk.state.key
    walk.run()
    if not keyless:
        return []
    return [_opening(song, f"KEY {key_tonic(interval.from_key(0).fifths, minor=False)} major")]


def transposing_statements(song: Song, semitones: int) -> list[Replacement]:
    """Add to every TRANSPOSE, and begin with one."""
    text, changes = song.source.text, []
    for word in scan(job_for(song), song.source):
        if word.is_word("transpose") and (found := _SIGNED.match(text, word.span.end)):
            amount = int("".join(found[1].split())) + semitones
            changes.append(Replacement(*found.span(1), f"{amount:+}" if amount else "0"))
    opening = _opening(song, f"TRANSPOSE {semitones:+}")
    is_stated = text[opening.start :].lstrip("; \t\n").lower().startswith("transpose")
    return changes if is_stated else [opening, *changes]


def _opening(song: Song, statement: str) -> Replacement:
    """Put a statement before all the music, without adding a line."""
    header = _HEADER.match(song.source.text)
    assert header
    if header["last"]:
        return Replacement(header.end("last"), header.end("last"), f"; {statement}")
    return Replacement(header.end(), header.end(), f"{statement}; ")


def unplayed_transposed(song: Song, interval: Interval, has_keys: bool) -> Iterator[Replacement]:
    """The notes of patterns and contexts that nothing plays yet."""
    done = {written.pitch for written in song.written.notes}
    for body in bodies(parse(job_for(song))):
        left = None
        for note in body:
            if not isinstance(note, tree.Note) or not note.text or note.span != note.text.pitch:
                continue
            if note.span in done or note.span.source != song.source.name:
                continue
            done.add(note.span)
            state, (letter, _, sign, stated) = song.in_force(note.span.start), note.name
            if own_part(state).touch.percussion or state.channel == DRUM_CHANNEL:
                continue
            old = Spelling(letter, key_alterations(state.sharps)[letter] if sign is None else sign)
            moved = interval.from_key(state.sharps)
            spelling, was = moved.spell(old), own_part(state).octave if stated is None else stated
            octave = was + (height(old) + interval.semitones - height(spelling)) // 12
            sharps = state.sharps + moved.fifths if has_keys else state.sharps
            has_octave = stated is not None or octave != (was if left is None else left)
            is_stated = sign is not None and has_keys
            if octave in OCTAVES:
                text = name_text(
                    spelling, octave if has_octave else None, None if is_stated else sharps
                )
                yield Replacement(note.span.start, note.span.end, text)
            left = octave


def _name(song: Song, span: Span) -> NoteName:
    text = song.source.text[span.start : span.end]
    if not (name := read_note(text.translate(_PLAIN_SIGNS))):
        raise Refusal("this note's name has signs that cannot be rewritten")
    return name


def _octave_of(song: Song, index: int) -> int:
    """The octave in which a note is read, where it is played for the first time."""
    span, _, _, spelling, *_ = song.written.notes[index]
    assert span
    assert spelling
    if (octave := _name(song, span).octave) is not None:
        return octave
    return _octave(
        song.score.notes[index].pitch - song.in_force(span.start).transposition, spelling
    )


def _octave(pitch: int, spelling: Spelling) -> int:
    return MIDDLE_C_OCTAVE + (pitch - height(spelling) - MIDDLE_C) // 12


def _is_block(song: Song, call: Span) -> bool:
    """A pattern or repeat leaves the octave as it found it, and a macro does not."""
    text = song.piece.sources[call.source].text
    return text[call.start : call.start + 6].lower() in ("expand", "repeat")
