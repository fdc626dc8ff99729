"""Melody that is typed into the REPL."""

import re
from bisect import bisect_left
from collections.abc import Container, Iterator

from mutui.lang.melody.interpreter import FUNCTIONS
from mutui.lang.melody.tree import BEFORE_A_TERM, ENTRY_POINT, KEYWORDS, TOKEN
from mutui.lang.reading.cursor import plain_text
from mutui.lang.reading.job import Job
from mutui.lang.reading.reader import Fragment, spliced

_DEFINED = re.compile(r"\bdefine\s++(\w+)")
_PLAY = re.compile(r"\bplay\b")
_UNFINISHED = (*BEFORE_A_TERM, "@", "define", "repeat")


def is_unfinished(entry: str) -> bool:
    last = "".join(TOKEN.findall(entry)[-1:])
    return last in _UNFINISHED or entry.rfind("(") > max(entry.rfind(")"), entry.rfind("|"))


def enter(job: Job) -> list[Fragment]:
    entry, defined = job.source.text, job.names(FUNCTIONS)
    text = plain_text(entry)
    fragments = spliced(entry, ((at, Fragment(more)) for at, more in _additions(text, defined)))
    plays = _PLAY.search(text) or Fragment("play ") in fragments
    if ENTRY_POINT in _DEFINED.findall(text) and not plays:
        suffix = _suffix(_versions(ENTRY_POINT, defined) + 1)
        fragments.append(Fragment(f"play {ENTRY_POINT}{suffix}\n"))
    return fragments


def _additions(text: str, defined: Container[str]) -> Iterator[tuple[int, str]]:
    """`play` before each bare phrase, and a suffix for each name that has been defined again.

    A file cannot define a name twice, so the second `riff` is written `riff__2`.
    """
    renewed: set[str] = set()
    previous, previous_end, defining = "", 0, ""
    for token in TOKEN.finditer(text):
        word = token[0]
        is_name = word.isidentifier() and word not in KEYWORDS
        after_a_term = previous not in (*_UNFINISHED, "note", "pause")
        on_new_line = after_a_term and "\n" in text[previous_end : token.start()]
        begins_term = is_name or word in ("note", "pause", "repeat")
        if word in ("define", "play"):
            renewed.add(defining)
        elif not previous or (on_new_line and begins_term):
            renewed.add(defining)
            yield token.start(), "play "
        if previous == "define":
            defining = word
        if is_name:
            is_new = previous == "define" or word in renewed
            if suffix := _suffix(_versions(word, defined) + is_new):
                yield token.end(), suffix
        previous, previous_end = word, token.end()


def _versions(name: str, defined: Container[str]) -> int:
    def is_free(version: int) -> bool:
        return name + _suffix(version + 1) not in defined

    beyond = 1
    while not is_free(beyond - 1):
        beyond *= 2
    return bisect_left(range(beyond), True, beyond // 2, key=is_free)


def _suffix(version: int) -> str:
    return f"__{version}" if version > 1 else ""
