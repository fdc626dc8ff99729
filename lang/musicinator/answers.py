"""What the user says to `getInt` and `getSequence`."""

import re
from collections.abc import Mapping

from mutui.lang.musicinator import tree
from mutui.lang.musicinator.notes import NoteParser
from mutui.lang.musicinator.tokens import Tokens
from mutui.lang.musicinator.values import Phrase
from mutui.lang.reading.cursor import Cursor, plain_text, whole_number
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source, Span

_WHOLE_NUMBER = re.compile(r"[-+]?[0-9]+")


def answer(job: Job, question: tree.Question, note_names: Mapping[str, int]) -> int | Phrase:
    text = plain_text(job.ask(question.prompt, question.span)).strip()
    if question.type == tree.SEQUENCE:
        return _sequence(job, text, question.span, note_names)
    if not _WHOLE_NUMBER.fullmatch(text):
        raise Mistake(question.span, f"the answer {quote(text)} is not a whole number, such as 3")
    return whole_number(text, question.span)


def _sequence(job: Job, text: str, asked_at: Span, note_names: Mapping[str, int]) -> Phrase:
    """The notes are in no file, so their place is that of the question."""

    def refuse(mistake: Mistake) -> None:
        raise Mistake(asked_at, f"in the answer {quote(text)}, {mistake.message}")

    tokens = Tokens(Cursor(Source("", text.removeprefix("[").removesuffix("]"))))
    phrase = NoteParser(tokens, note_names, refuse, lambda size, _: job.hold(size, asked_at)).run()
    if tokens.kind != "end":
        refuse(tokens.expected("notes, as in [C E G]"))
    return phrase._replace(tones=tuple((*tone[:3], asked_at) for tone in phrase.tones))
