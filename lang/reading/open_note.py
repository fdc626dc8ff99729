"""A note that a reader holds back from the builder, because a tie may still lengthen it."""

from dataclasses import dataclass

from mutui.lang.reading.builder import Ticks
from mutui.lang.score.source import Span
from mutui.lang.score.written import WrittenNote


@dataclass(slots=True)
class OpenNote:
    start: Ticks
    length: Ticks
    pitch: int
    velocity: int
    channel: int
    span: Span
    written: WrittenNote | None = None
