"""Musicinator that is typed into the REPL."""

from contextlib import suppress
from fractions import Fraction
from operator import itemgetter

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.checker import Checker
from mutui.lang.musicinator.configuration import Configuration
from mutui.lang.musicinator.parser import Parser
from mutui.lang.musicinator.tokens import Tokens, track_brackets
from mutui.lang.musicinator.values import number_text
from mutui.lang.reading.cursor import Cursor
from mutui.lang.reading.diagnostics import LimitExceeded
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, spliced
from mutui.lang.score.source import Source

# Where in the text something is to be inserted, and what.
_Addition = tuple[int, str]


def is_unfinished(entry: str) -> bool:
    tokens = Tokens(Cursor(Source("", entry)))
    left_open: list[str] = []
    while tokens.kind not in ("end", "open_comment"):
        # No later line can close a string, so there is no use in asking for one.
        track_brackets(left_open, ";" if tokens.kind == "open_string" else tokens.kind)
        tokens.advance()
    return bool(left_open) or tokens.kind == "open_comment"


def enter(job: Job) -> list[Fragment]:
    """The entry with what a file needs added: `at`, `play`, an instrument and semicolons."""
    entry, ticks = job.source.text, job.builder.end
    end = number_text(Fraction(ticks, job.builder.resolution)) if ticks else ""
    additions: list[_Addition] = []
    loops: set[int] = set()
    # Compiling the result meets the same limit, and reports it.
    with suppress(LimitExceeded):
        statements, semicolons = _parsed(job)
        timed = list(tree.timed(statements))
        keywords = {statement.keyword for statement in timed if isinstance(statement, tree.Play)}
        for statement in timed:
            additions += _time(statement, end, entry)
            if isinstance(statement, tree.Play):
                additions += _play(statement, entry)
                # A loop with nothing to last as long as plays once, as it would in a file.
                if keywords == {"loop"}:
                    loops.add(statement.span.start)
                    additions.append((statement.span.start, "play"))
        additions += [(place, ";") for place in semicolons]
    additions.sort(key=itemgetter(0))
    fragments = spliced(entry, ((at, Fragment(text)) for at, text in additions))
    for place, (text, origin, *_) in enumerate(fragments):
        if origin is not None and origin in loops:
            fragments[place] = Fragment(text.removeprefix("loop"), origin + len("loop"))
    return fragments


def _parsed(job: Job) -> tuple[list[tree.Statement], list[int]]:
    """The entry's checked statements, and where it leaves out semicolons."""
    configuration = Configuration()
    parser = Parser(job, job.cursor(), configuration, is_entry=True)
    statements = parser.song()
    Checker(job, configuration).check(statements)
    return statements, parser.missing_semicolons


def _time(statement: tree.Play | tree.Tempo, end: str, text: str) -> list[_Addition]:
    at = statement.at
    if not end:
        return []
    if at is None:
        return [(statement.span.start, f"at {end} ")]
    later = f"{text[at.span.start - 1].strip() and ' '}{end} + "
    if isinstance(at, tree.Chain) and at.steps:
        return [(at.span.start, f"{later}("), (at.span.end, ")")]
    return [(at.span.start, later)]


def _play(play: tree.Play, text: str) -> list[_Addition]:
    _, start, end = play.music.span
    additions = [] if play.keyword else [(start, "play ")]
    if not play.lacks_instrument:
        return additions
    music = play.music
    if isinstance(music, tree.Chain) and any(step.operator == "and" for step in music.steps):
        additions += [(start, "("), (end, ")")]
    elif isinstance(music, tree.Constant) and text[start] != "[":
        additions += [(start, "["), (end, "]")]
    return [*additions, (end, " on piano")]
