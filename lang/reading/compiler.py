"""From a file or text to a `Compilation`. Nothing here raises on what a user wrote."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from mutui.lang.reading import registry
from mutui.lang.reading.compilation import Compilation, Options, Tune
from mutui.lang.reading.decoding import (
    Decoded,
    UnreadableFile,
    decode,
    read_bytes,
    refuse_binary,
    with_line_feeds,
)
from mutui.lang.reading.diagnostics import LimitExceeded, Mistake
from mutui.lang.reading.job import Job
from mutui.lang.reading.limits import MAX_SOURCE_BYTES
from mutui.lang.reading.registry import Notation
from mutui.lang.score.source import Source, Span

UNNAMED = "<text>"


def compile_text(
    text: str,
    lang: str | None = None,
    *,
    path: str | PathLike[str] | None = None,
    options: Options | None = None,
) -> Compilation:
    """Compile text in the notation `lang`, or else the one that `path` or the text suggests.

    `path` names the text in spans and is where included files are found; it is not read.
    """
    file = None if path is None else Path(path)
    source = Source(str(file or UNNAMED), with_line_feeds(text), file)
    notation = _named(file, lang) or registry.by_content(source.text)
    return compile_source(source, notation, options or Options())


def compile_file(
    path: str | PathLike[str], lang: str | None = None, *, options: Options | None = None
) -> Compilation:
    """Compile a file. One that cannot be read gives an error like any other."""
    file, options = Path(path), options or Options()
    try:
        return compile_bytes(read_bytes(file), file, lang, options)
    except UnreadableFile as error:
        return Compilation.failure(Source(str(file), "", file), str(error))


def compile_bytes(data: bytes, path: Path, lang: str | None, options: Options) -> Compilation:
    """Compile a file's contents. Raises `UnreadableFile`."""
    decoded, notation = decode_song(data, path, lang, options.encoding)
    if not decoded.raw.strip(" \t\r\n\x1a"):
        raise UnreadableFile("the file is empty")
    return compile_source(decoded.source(path), notation, options)


def decode_song(
    data: bytes, path: Path, lang: str | None, encoding: str | None
) -> tuple[Decoded, Notation | None]:
    """A file's text, and its notation if that can be told. Raises `UnreadableFile`."""
    notation = _named(path, lang)
    if notation and (refusal := notation.reader.refusal(data)):
        raise UnreadableFile(refusal)
    notation = notation or registry.by_content(decode(data, encoding).text)
    decoded = decode(data, encoding, notation.reader.legacy_encoding if notation else None)
    if not (notation and notation.reader.allows_binary and "\x1b[" in decoded.raw):
        # A SAUCE record, which DOS files carry after their end mark, has zeros in it.
        refuse_binary(decoded.raw.partition("SAUCE00")[0])
    return decoded, notation


def compile_source(source: Source, notation: Notation | None, options: Options) -> Compilation:
    if notation is None:
        return Compilation.failure(source, registry.UNRECOGNISED)
    return run(Job(source, notation.reader, options), notation)


def run(job: Job, notation: Notation) -> Compilation:
    source = job.source
    start = Span(source.name, 0, 0)
    with collector_paused():
        try:
            if len(source.text) > MAX_SOURCE_BYTES:
                raise LimitExceeded(
                    start, f"the text is over {MAX_SOURCE_BYTES >> 20} MB, the limit"
                )
            notation.reader.read(job)
        except Mistake as stop:
            job.give_up(stop)
        except LimitExceeded as stop:
            job.give_up(stop)
            # Sorting a million notes that nobody can play would only delay the error.
            job.builder = job.builder.emptied()
        except RecursionError:
            job.give_up(LimitExceeded(start, "the piece is nested too deeply"))
        return job.finish(notation.name)


def every_tune(first: Compilation, options: Options) -> Iterator[Compilation]:
    """Each tune of the book that `first` came from; just `first` if it is no book."""
    if not first.tunes:
        yield first
    for tune in first.tunes:
        yield compile_tune(first, tune, options)


def compile_tune(first: Compilation, tune: Tune, options: Options) -> Compilation:
    """One of `first.tunes`."""
    if tune == first.tune:
        return first
    source = next(iter(first.sources.values()))
    chosen = replace(options, tune=None, tune_at=tune.span.start)
    return compile_source(source, registry.by_name(first.lang), chosen)


@contextmanager
def collector_paused() -> Iterator[None]:
    """The cycle collector would walk every note again and again while a large score is made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _named(path: Path | None, lang: str | None) -> Notation | None:
    return registry.by_name(lang) if lang else registry.by_extension(path)
