"""Pairs a song with its .aux file."""

import os
from pathlib import Path

from mutui.lang.reading.decoding import UnreadableFile
from mutui.lang.reading.diagnostics import Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.text import quote
from mutui.lang.score.source import Source, Span


def song_and_aux(job: Job) -> tuple[Source | None, Source | None]:
    """The source being compiled is one of the two. Raises `Mistake` if the other is unreadable."""
    path = job.source.path
    if path and path.suffix.lower() == ".aux":
        return _sibling(job, path, ".mux"), job.source
    if job.options.aux:
        return job.source, _load(job, job.options.aux)
    return job.source, _sibling(job, path, ".aux") if path and path.name else None


def _sibling(job: Job, path: Path, suffix: str) -> Source | None:
    sibling = _in_any_case(path.with_name(path.stem + suffix))
    try:
        # Trying a file that is missing makes it a dependency, so it is noticed when it appears.
        return _load(job, sibling)
    except Mistake:
        if os.path.lexists(sibling):
            raise
        return None


def _in_any_case(path: Path) -> Path:
    try:
        if path.exists():
            return path
        alike = (
            other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()
        )
        return min(alike, default=path)
    except (OSError, ValueError):
        return path


def _load(job: Job, path: Path) -> Source:
    try:
        return job.load(path)
    except UnreadableFile as error:
        start = Span(job.source.name, 0, 0)
        raise Mistake(start, f"cannot use {quote(path.name)}: {error}") from None
