"""Finds the loops, jumps and pauses that would make a listing sound other than it is written."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise

from mutui.lang.ansi.basic.statements import Program, Statement, label_of
from mutui.lang.score.source import Span

_NOT_RUN = "the program is not run, so"
_ONCE = "plays once; write out each pass"
_ALWAYS = "always plays; keep only the branch that you want"
_IN_PLACE = "plays once, where it is written; put it in the place of each call"
# What closes each kind of block, and what becomes of the music in it.
_BLOCKS = {
    "FOR": ("NEXT", _ONCE),
    "WHILE": ("WEND", _ONCE),
    "DO": ("LOOP", _ONCE),
    "IF": ("ENDIF", _ALWAYS),
    "SELECT": ("ENDSELECT", _ALWAYS),
    "SUB": ("ENDSUB", _IN_PLACE),
    "FUNCTION": ("ENDFUNCTION", _IN_PLACE),
    "DEF": ("ENDDEF", _IN_PLACE),
}
_OPENINGS = {closing: opening for opening, (closing, _) in _BLOCKS.items()}
_JUMPS = ("GOTO", "GOSUB", "RESUME", "RETURN", "RUN")
_STOPS = ("END", "STOP", "SYSTEM", "RETURN", "GOTO")
_PAUSES = ("SLEEP", "_DELAY", "DELAY")
_INNER_JUMP = re.compile(r"(?<![A-Z])GO ?(?:TO|SUB)(?=[\w\s,.]*+\Z)", re.IGNORECASE)
_ERROR_TRAP = re.compile(r"\s*+(?:LOCAL\s++)?ERROR\b", re.IGNORECASE)
_TARGET = re.compile(r"[\w.]+")
_MANY_LINE_FUNCTION = re.compile(r"\s*+FN[^=]*+\Z", re.IGNORECASE)

Finding = tuple[Span, str]


def has_jumps(program: Program) -> bool:
    return any(found.keyword in (*_JUMPS, "ON", "SUB") for found in program.statements)


class Flow:
    """`sounds` are the places of the statements that play, `inputs` of those that feed them."""

    def __init__(self, program: Program, text: str, sounds: list[int], inputs: list[int]) -> None:
        self._statements, self._labels = program
        self._text = text
        self._sounds = sounds
        self._music = sorted(sounds + inputs)
        # The places that have been reported as the start of a routine, or as a jump's target.
        self._entered: list[int] = []
        # The statements that follow an IF on its line.
        self._conditional: set[int] = set()

    def findings(self) -> Iterator[Finding]:
        yield from self._blocks()
        yield from self._jumps()
        yield from self._interruptions()
        yield from self._lines_out_of_order()

    def _has_music(self, start: int, end: int) -> bool:
        return bisect_left(self._music, start) < bisect_left(self._music, end)

    def _is_between_sounds(self, place: int) -> bool:
        return 0 < bisect_left(self._sounds, place) < len(self._sounds)

    def _rest(self, statement: Statement) -> str:
        return self._text[statement.rest.start : statement.rest.end]

    def _blocks(self) -> Iterator[Finding]:
        for start, end in self._extents():
            keyword, span, _, _ = self._statements[start]
            if self._has_music(start + 1, end):
                if _BLOCKS[keyword][1] == _IN_PLACE:
                    self._entered.append(start)
                yield span, f"{_NOT_RUN} the music in this {keyword} {_BLOCKS[keyword][1]}"
            elif keyword == "FOR" and end == start + 1 and self._is_between_sounds(start):
                yield span, f'{_NOT_RUN} this FOR makes no pause; write a rest, as in PLAY "P4"'

    def _extents(self) -> Iterator[tuple[int, int]]:
        statements = self._statements
        line_ends = {statement.line: place + 1 for place, statement in enumerate(statements)}
        opened: dict[str, list[int]] = {keyword: [] for keyword in _BLOCKS}
        for place, statement in enumerate(statements):
            keyword, line_end = statement.keyword, line_ends[statement.line]
            if keyword == "IF" and statements[line_end - 1].keyword != "THEN":
                if place not in self._conditional:
                    self._conditional.update(range(place, line_end))
                yield place, line_end
            elif keyword in _BLOCKS:
                if keyword != "DEF" or _MANY_LINE_FUNCTION.match(self._rest(statement)):
                    opened[keyword].append(place)
            elif starts := opened.get(_OPENINGS.get(keyword, "")):
                # NEXT I, J closes two loops.
                count = 1 + self._rest(statement).count(",") if keyword == "NEXT" else 1
                yield from ((start, place) for start in starts[-count:])
                del starts[-count:]
        yield from ((start, len(statements)) for starts in opened.values() for start in starts)

    def _jumps(self) -> Iterator[Finding]:
        returns = [
            place
            for place, statement in enumerate(self._statements)
            if statement.keyword == "RETURN" and place not in self._conditional
        ] + [len(self._statements)]
        for place, statement in enumerate(self._statements):
            keyword, span, targets = self._jump(statement)
            for target in targets:
                if keyword == "GOSUB":
                    start, end = target, returns[bisect_left(returns, target)]
                    outcome = f"this GOSUB's music {_IN_PLACE}"
                else:
                    start, end = sorted((place, target))
                    outcome = f"this {keyword} is not taken; write the music in the order it plays"
                if self._has_music(start, end):
                    self._entered.append(target)
                    yield span, f"{_NOT_RUN} {outcome}"

    def _jump(self, statement: Statement) -> tuple[str, Span, list[int]]:
        """The keyword of the jump that a statement is or ends in, and where it can go."""
        keyword, span, (source, start, end), _ = statement
        if keyword == "ON" and _ERROR_TRAP.match(self._text, start, end):
            return keyword, span, []
        if keyword in ("ON", "IF") and (inner := _INNER_JUMP.search(self._text, start, end)):
            keyword, span = inner[0].upper().replace(" ", ""), Span(source, *inner.span())
            start = inner.end()
        if keyword not in _JUMPS:
            return keyword, span, []
        labels = [label_of(name) for name in _TARGET.findall(self._text, start, end)]
        if keyword == "RUN" and not labels:
            return keyword, span, [0]
        return keyword, span, [self._labels[name] for name in labels if name in self._labels]

    def _interruptions(self) -> Iterator[Finding]:
        entered, reported = sorted(self._entered), -1
        for place, statement in enumerate(self._statements):
            keyword, span, _, _ = statement
            following = bisect_left(self._sounds, place)
            if keyword == "CHAIN" or (keyword == "RUN" and '"' in self._rest(statement)):
                yield span, f"{keyword} is not followed; open the other program to hear it"
            elif keyword in _PAUSES and self._is_between_sounds(place):
                yield span, f'{_NOT_RUN} {keyword} makes no pause; write a rest, as in PLAY "P4"'
            elif keyword == "CLEAR" and self._is_between_sounds(place):
                yield span, f"{_NOT_RUN} CLEAR resets nothing; set O, L and T again after it"
            elif keyword in _STOPS and reported < following < len(self._sounds):
                if keyword == "GOTO" and self._goes_on(place):
                    continue
                sound = self._sounds[following]
                if bisect_left(entered, place + 1) == bisect_left(entered, sound + 1):
                    reported = following
                    yield span, f"{_NOT_RUN} the music after this {keyword} plays too; remove it"

    def _lines_out_of_order(self) -> Iterator[Finding]:
        """GW-BASIC sorts the lines by their numbers, and QBasic does not."""
        lines = [(name, place) for name, place in self._labels.items() if name.isdigit()]
        numbered = [
            ((len(number), number), start)
            for (number, start), (_, end) in pairwise([*lines, ("", len(self._statements))])
            if self._has_music(start, end)
        ]
        for (before, _), (number, start) in pairwise(numbered):
            if number < before:
                message = "this line plays where it is written, not by its number; sort the lines"
                yield self._statements[start].span, message

    def _goes_on(self, place: int) -> bool:
        """Whether the program can get past the GOTO here, as it does once a key is pressed."""
        targets = self._jump(self._statements[place])[2]
        if place in self._conditional or any(target > place for target in targets):
            return True
        return bool(targets) and not self._conditional.isdisjoint(range(targets[0], place))
