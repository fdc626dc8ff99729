"""New names for notes and keys."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from mutui.lang.namidi import tree
from mutui.lang.namidi.note_text import NoteText, own_part
from mutui.lang.namidi.notes import OCTAVES, NoteName, key_statement, read_note, signed_text
from mutui.lang.namidi.printer import name_text, octave_of
from mutui.lang.namidi.rewriter.step_map import Walk, bodies
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.lang.score.pitch import key_alterations, key_tonic
from mutui.lang.score.source import NOWHERE, Span
from mutui.lang.score.written import Spelling, Statement
from mutui.lang.writing.edits import Refusal, Replacement
from mutui.lang.writing.pitches import tone_for
from mutui.lang.writing.rewriter import Tone
from mutui.lang.writing.song import HeldKeys, Song, Target
from mutui.lang.writing.spelling import Interval, height
from mutui.lang.writing.text_lines import line_start

_PLAIN_SIGNS = str.maketrans({"♯": "#", "♭": "b", "♮": "n"})
_KEY = re.compile(r"([A-G][#b♯♭]?)\s*(maj|min)(?:or)?\Z", re.IGNORECASE)
_KEY_NAME = re.compile(r"(?:release|pressure)\s+([A-G][#bn♯♭♮]*(?:-?[0-9])?)(?!\w)", re.IGNORECASE)
_SETTING_BEFORE = re.compile(r"TRANSPOSE ([-+]?[0-9]{1,2}); \Z")
_SETTING_AFTER = re.compile(r"; TRANSPOSE ([-+]?[0-9]{1,2})(?:;(?= ))?")
_SIGNED = re.compile(r"[ \t]*([-+]?[ \t]*[0-9]{1,2})")
# The comments and statements about the whole piece with which a text begins.
_HEADER = re.compile(
    r"(?:\s|(?://|--|==).*|/\*[\s\S]*?\*/"
    r"""|(?P<last>(?:title|copyright|resolution|tempo|time)[ \t]+"""
    r"""(?:[0-9]+(?:[./][0-9]+)?|'.*?'|".*?")))*""",
    re.IGNORECASE,
)


def respelled(song: Song, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
    """A note that left its octave out is given one where the note before it no longer does that."""
    waiting = {note.span: (note, tone) for note, tone in tones}
    changes: list[Replacement] = []
    # For each channel and call of a pattern: the octave that a changed note has left in force.
    left: dict[tuple[object, ...], int] = {}
    seen = set()
    first = min((note.plays[0] for note, _ in tones), default=0)
    for index in range(first, len(song.score.notes)):
        span, length, _, _, voice, calls, *_ = song.written.notes[index]
        # A note with no length of its own is a cycle's.
        if length is None:
            continue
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
            if note.written.spelling != song.written.notes[index].spelling:
                # The chosen play is in another key, and the text is written for the first one's.
                note = song.target(index)
                tone = tone_for(song, note, tone.semitones, tone.spelling)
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


def keys_followed(song: Song, tones: Sequence[tuple[Target, Tone]]) -> list[Replacement]:
    """The names in RELEASE and PRESSURE go with the notes that they are meant for."""
    text, keys = song.source.text, HeldKeys(song.score)
    changed = {note.span: tone for note, tone in tones if not tone.is_mend}
    changes: dict[int, Replacement] = {}

    def watch(statement: tree.Statement) -> None:
        if isinstance(statement, tree.Release):
            pitch, tick = walk.key_named(statement.key, on_step=True)
        elif isinstance(statement, tree.Series) and statement.target.key:
            pitch, tick = walk.key_named(statement.target.key, statement.on_step)
        else:
            return
        heard = song.ticks(Fraction(tick, walk.resolution))
        index = keys.note_at(walk.state.channel, pitch, heard, isinstance(statement, tree.Release))
        found = _KEY_NAME.search(text, statement.span.start, statement.span.end)
        if index is None or not found or statement.span.source != song.source.name:
            return
        if tone := changed.get(song.written.notes[index].pitch or NOWHERE):
            written = (
                pitch
                + tone.semitones
                - (0 if walk.state.touch.percussion else walk.state.transpose)
            )
            if not (written - height(tone.spelling)) % 12:
                name = name_text(tone.spelling, octave_of(written, tone.spelling), tone.sharps)
                changes.setdefault(found.start(1), Replacement(*found.span(1), name))

    walk = Walk(song, watch)
    walk.run()
    return list(changes.values())


def restated_key(text: str, key: Statement, interval: Interval) -> list[Replacement]:
    if not (found := _KEY.search(text, key.span.start, key.span.end)):
        raise Refusal("a key is put together by a macro, and cannot be rewritten")
    tonic = key_tonic(key.value + interval.fifths, found[2].lower() == "min")
    return [Replacement(*found.span(1), tonic.lower() if found[1][0].islower() else tonic)]


def opening_key(song: Song, interval: Interval) -> list[Replacement]:
    """What plays before the first KEY is in C major, which moves too."""
    keyless: list[tree.Statement] = []

    def watch(statement: tree.Statement) -> None:
        state = walk.state
        is_pitched = not state.touch.percussion and state.channel != DRUM_CHANNEL
        if (
            isinstance(statement, tree.Note | tree.NoteCycle)
            and is_pitched
            and state.key is unstated
        ):
            keyless.append(statement)

    walk = Walk(song, watch)
    unstated = walk.state.key
    walk.run()
    if not keyless:
        return []
    return [_opening(song, key_statement(interval.from_key(0).fifths, minor=False))]


def transposing_statements(song: Song, semitones: int) -> list[Replacement]:
    """Add to every TRANSPOSE, and begin with one."""
    text, changes = song.source.text, []
    for _, start, end, *_ in song.tokens:
        if text[start:end].lower() == "transpose" and (found := _SIGNED.match(text, end)):
            amount = int("".join(found[1].split())) + semitones
            changes.append(Replacement(*found.span(1), signed_text(amount)))
    opening = _opening(song, f"TRANSPOSE {semitones:+}")
    is_stated = text[opening.start :].lstrip("; \t\n").lower().startswith("transpose")
    return changes if is_stated else [opening, *changes]


def transposed_alone(song: Song, note: Target, semitones: int) -> list[Replacement]:
    """A note that each key reads in its own way keeps its name, between two TRANSPOSEs."""
    text, own = song.source.text, NoteText.at(song.source.text, note.span)
    start, end = own.start, own.end
    outer = song.in_force(start).transposition
    inner = outer + semitones
    before = _SETTING_BEFORE.search(text, line_start(text, start), start)
    if before and (after := _SETTING_AFTER.match(text, end)):
        start, end, outer = before.start(), after.end(), int(after[1])
    if inner == outer:
        return [Replacement(start, own.start, ""), Replacement(own.end, end, "")]
    goes_on = re.compile(r" +\w").match(text, end)
    return [
        Replacement(start, own.start, f"TRANSPOSE {signed_text(inner)}; "),
        Replacement(own.end, end, f"; TRANSPOSE {signed_text(outer)}" + ";" * bool(goes_on)),
    ]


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
    struck = {note.pitch for note in song.score.notes if song.is_drum(note)}
    struck -= {note.pitch for note in song.score.notes if not song.is_drum(note)}
    for body in bodies(song.written.tree):
        left = None
        for note in () if _is_like_drums(body, struck) else body:
            if not isinstance(note, tree.Note) or not note.text or note.span != note.text.pitch:
                continue
            if note.span in done or note.span.source != song.source.name:
                continue
            done.add(note.span)
            state, (letter, _, sign, stated) = song.in_force(note.span.start), note.name
            if own_part(state).touch.percussion or state.channel == DRUM_CHANNEL:
                continue
            old = Spelling(letter, key_alterations(state.sharps)[letter] if sign is None else sign)
            moved = interval.from_key(state.sharps) if has_keys else interval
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


def _is_like_drums(body: list[tree.Statement], struck: set[int]) -> bool:
    """Nothing says on which channel it will play, so go by whether most of its notes are drums."""
    names = [note.name for note in body if isinstance(note, tree.Note)]
    pitches = [
        pitch + (sign or 0) + 12 * octave for _, pitch, sign, octave in names if octave is not None
    ]
    return bool(pitches) and 2 * sum(pitch in struck for pitch in pitches) >= len(pitches)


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
    return octave_of(
        song.score.notes[index].pitch - song.in_force(span.start).transposition, spelling
    )


def _is_block(song: Song, call: Span) -> bool:
    """A pattern or repeat leaves the octave as it found it, and a macro does not."""
    text = song.piece.sources[call.source].text
    return text[call.start : call.start + 6].lower() in ("expand", "repeat")
