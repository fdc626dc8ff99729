"""Making a pattern of some lines, and writing out what a call plays."""

import re
import textwrap
from collections.abc import Iterator
from itertools import accumulate, groupby

from mutui.lang.namidi import tree
from mutui.lang.namidi.interpreter import State
from mutui.lang.namidi.notes import key_statement, signed_text
from mutui.lang.namidi.preprocessor import Preprocessor
from mutui.lang.namidi.rewriter.step_map import Walk
from mutui.lang.namidi.tokens import OPTION, STEP, Token
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Span
from mutui.lang.writing.draft import in_order, replaced
from mutui.lang.writing.edits import ExpandCall, MakePattern, Refusal, Replacement
from mutui.lang.writing.song import Song
from mutui.lang.writing.text_lines import indent_at, line_end, line_start, whole_lines

NO_CALL = "there is no cycle here, and no call of a pattern or a macro"
_INDENT = "  "


def pattern_made(song: Song, edit: MakePattern) -> list[Replacement]:
    """Whole lines are taken. It is defined where they stood, as its macros are known there."""
    text, name = song.source.text, edit.name.strip()
    if not re.fullmatch(r"\w[\w-]*", name):
        raise Refusal(f"{quote(name)} is no name; use letters, digits, _ and -")
    start, end = line_start(text, edit.start), line_end(text, max(edit.start, edit.end - 1))
    _check_selection(song, start, end)
    states: list[State] = []
    depths: list[int] = []

    def watch(statement: tree.Statement) -> None:
        source, offset = _place(statement)
        if source != song.source.name or len(states) == 2:
            return
        if not states and start <= offset < end and not isinstance(statement, tree.Stated):
            states.append(walk.state.copy())
            depths.append(walk.depth)
        elif states and offset >= end and walk.depth <= depths[0]:
            states.append(walk.state.copy())

    walk = Walk(song, watch)
    walk.run()
    indent = indent_at(text, start)
    body = textwrap.indent(text[start:end], _INDENT)
    after = settings_from(states[0], states[1]) if len(states) == 2 else []
    closing = "".join(f"\n{indent}{line}" for line in ("END", f"EXPAND {name}", *after))
    return [Replacement(start, end, f"{indent}PATTERN {name}\n{body}{closing}")]


def _check_selection(song: Song, start: int, end: int) -> None:
    tokens = (one for one in song.tokens_in(start, end) if one.kind != "comment")
    words = [song.source.text[token.start : token.end].lower() for token in tokens]
    if not words:
        raise Refusal("select the lines that the pattern is to have")
    if {"pattern", "define", "#define"} & set(words):
        raise Refusal("the selection has a definition in it; select only what plays")
    depths = list(accumulate((word in ("context", "repeat")) - (word == "end") for word in words))
    if depths[-1] or min(depths) < 0:
        raise Refusal("the selection begins or ends inside a block; select whole blocks")


def call_expanded(song: Song, offset: int) -> list[Replacement]:
    def is_here(span: Span) -> bool:
        return span.source == song.source.name and span.start <= offset <= span.end

    calls = (one for one in song.written.tree.expands if one.path and one.calls[-1] == one.span)
    if not (call := next((one for one in calls if is_here(one.span)), None)):
        return macro_expanded(song, offset)
    return [on_own_lines(song.source.text, call.span, played_lines(song, call) * call.times)]


def places_to_expand(song: Song, edit: ExpandCall) -> Iterator[int]:
    """The cursor, the words of its line, and then the calls of its note, innermost first."""
    text = song.source.text
    first, last = line_start(text, edit.offset), line_end(text, edit.offset)
    starts = (one.start for one in song.tokens_in(first, last + 1))
    yield edit.offset
    if edit.note is None:
        yield from sorted(starts, key=lambda start: abs(start - edit.offset))
    else:
        calls = reversed(song.written.notes[edit.note].calls)
        yield from (call.start for call in calls if call.source == song.source.name)


def played_lines(song: Song, call: tree.Expand) -> list[str]:
    """One play of a pattern, and the statements that put back what it has set."""
    states: list[State] = []

    def watch(statement: tree.Statement) -> None:
        if call.pattern and statement is (call.pattern.body[-1] if states else call):
            states.append(walk.state.copy())

    walk = Walk(song, watch)
    walk.run()
    if not call.pattern or not isinstance(call.pattern.body[-1], tree.Place):
        raise Refusal("this call has no whole pattern to play")
    lines = _body_lines(song, call, call.pattern)
    return lines + (settings_from(states[1], states[0]) if len(states) > 1 else [])


def _place(statement: tree.Statement) -> tuple[str, int]:
    if isinstance(statement, tree.Place):
        return statement.source, statement.offset
    return statement.span[:2] if isinstance(statement, tree.Step | tree.Note) else ("", 0)


def settings_from(old: State, new: State) -> list[str]:
    """The statements that turn one state into another, but for the octave."""
    lines, channel = [], old.channel
    for number in sorted(new.touches, key=lambda number: number != old.channel):
        was, now = old.touches[number], new.touches[number]
        if was != now and number != channel:
            lines.append(f"CHANNEL {(channel := number)}")
        if was.velocity != now.velocity:
            lines.append(f"VELOCITY {now.velocity}")
        if was.gatetime != now.gatetime:
            lines.append(now.gatetime.statement)
        if was.percussion != now.percussion:
            lines.append(f"PERCUSSION {'ON' if now.percussion else 'OFF'}")
    if old.seed != new.seed:
        lines.append(f"SEED {new.seed}")
    if channel != new.channel:
        lines.append(f"CHANNEL {new.channel}")
    if old.key != new.key:
        lines.append(key_statement(*new.key))
    if old.transpose != new.transpose:
        lines.append(f"TRANSPOSE {signed_text(new.transpose)}")
    return lines


def _body_lines(song: Song, call: tree.Expand, pattern: tree.Pattern) -> list[str]:
    source, start = pattern.span.source, pattern.span.end
    text, end = song.piece.sources[source].text, end_of(pattern.body)
    if not start <= end or text[end : end + 3].lower() != "end":
        raise Refusal("a macro writes this pattern, so it has no text to copy")
    changes = in_order(_inlining(text, call, pattern.body))
    macros = _later_macros(song, call, range(start, end)) if source == song.source.name else ()
    changes = in_order(
        [*changes, *(one for one in macros if not any(a <= one.start < b for a, b, _ in changes))]
    )
    inside = [
        Replacement(a - start, b - start, new) for a, b, new in changes if start <= a <= b <= end
    ]
    first, _, rest = replaced(text[start:end], inside).partition("\n")
    return [
        *filter(None, [first.strip()]),
        *textwrap.dedent(rest).strip("\n").rstrip().splitlines(),
    ]


def end_of(body: list[tree.Statement]) -> int:
    """Where a block's END is."""
    return body[-1].offset if body and isinstance(body[-1], tree.Place) else -1


def _inlining(text: str, call: tree.Expand, body: list[tree.Statement]) -> Iterator[Replacement]:
    """What lets a pattern's text stand at its call: inner patterns stay where they are defined."""
    contexts = {id(one.body) for one in body if isinstance(one, tree.Context)}
    repeats = [one.pattern for one in body if isinstance(one, tree.Expand) and not one.path]
    for one in body:
        if isinstance(one, tree.Place) and one.opens is not None and id(one.opens) not in contexts:
            if any(repeat and repeat.body is one.opens for repeat in repeats):
                yield from _inlining(text, call, one.opens)
            else:
                yield _cut(text, one.offset, end_of(one.opens) + 3)
        elif isinstance(one, tree.Context) and one.names & call.contexts:
            end = end_of(one.body)
            yield from (_cut(text, *one.span[1:]), _cut(text, end, end + 3))
            inner = list(_inlining(text, call, one.body))
            yield from inner
            for found in re.compile(rf"(?<=\n){_INDENT}").finditer(
                text, one.span.end, line_start(text, end)
            ):
                if not any(a <= found.start() < b for a, b, _ in inner):
                    yield Replacement(*found.span(), "")
        elif isinstance(one, tree.Context) and call.scope.parent is None:
            yield _cut(text, one.span.start, end_of(one.body) + 3)
        elif isinstance(one, tree.Context):
            # The pattern that holds the call may be played with this context.
            yield from _inlining(text, call, one.body)
        elif isinstance(one, tree.Expand) and one.path and one.pattern:
            active = one.contexts | call.contexts
            names = "" if active == tree.DEFAULT_CONTEXTS else " WITH " + ", ".join(sorted(active))
            times = f" TIMES {one.times}" if one.times != 1 else ""
            yield Replacement(*one.span[1:], f"EXPAND {one.pattern.full_name}{names}{times}")


def _cut(text: str, start: int, end: int) -> Replacement:
    return whole_lines(text, start, end) or Replacement(start, end, "")


def on_own_lines(text: str, call: Span, lines: list[str]) -> Replacement:
    """The text that follows on the call's line must not join the last step, or a comment."""
    separator = "\n" + indent_at(text, call.start)
    before = text[line_start(text, call.start) : call.start].strip()
    after = text[call.end : line_end(text, call.end)].strip()
    is_followed = after and not after.startswith(("//", "--", "=="))
    new = separator * bool(before) + separator.join(lines) + separator * bool(is_followed)
    return Replacement(call.start, call.end, re.sub(r"(?m)^[ \t]+(?=\n)", "", new))


def macro_expanded(song: Song, offset: int) -> list[Replacement]:
    uses = (one for one in _macro_uses(song) if one[0].start <= offset <= one[0].end)
    if not (found := next(uses, None)):
        raise Refusal(NO_CALL)
    return [_macro_text(song, *found)]


def _macro_uses(song: Song) -> Iterator[tuple[Span, list[Token]]]:
    """Each one in the main text, with the tokens that it stands for."""
    source = song.source
    tokens = Preprocessor(song.job()).tokens(source)
    own = (one for one in tokens if one.origin.calls and one.span.source == source.name)
    for use, group in groupby(own, lambda token: token.origin.calls[0]):
        if use.source == source.name:
            yield use, list(group)


def _macro_text(song: Song, use: Span, tokens: list[Token]) -> Replacement:
    text, parts = song.source.text, []
    for last, token in zip([None, *tokens], tokens, strict=False):
        source, start, end = token.origin.span
        if token.kind == STEP and last:
            parts.append("\n" + indent_at(text, use.start))
        elif last and last.kind != OPTION and last.origin.span.end != start:
            parts.append(" ")
        step = token.text + ("" if text.startswith(":", use.end) else ":")
        parts.append(step if token.kind == STEP else song.piece.sources[source].text[start:end])
    return Replacement(use.start, use.end, "".join(parts))


def _later_macros(song: Song, call: tree.Expand, body: range) -> Iterator[Replacement]:
    """A macro that is defined below the call is not known there, so its uses are written out."""
    name = song.source.name
    if "define" not in song.source.text[call.span.end : body.start].lower():
        return
    for use, tokens in _macro_uses(song):
        spans = (token.origin.span for token in tokens)
        is_later = any(
            one.source == name and call.span.end < one.start < body.start for one in spans
        )
        if is_later and use.start in body:
            yield _macro_text(song, use, tokens)
