"""The lines of a song's text, found from an offset within them."""

from mutui.lang.writing.edits import Replacement


def line_start(text: str, offset: int) -> int:
    return text.rfind("\n", 0, offset) + 1


def line_end(text: str, offset: int) -> int:
    return end if (end := text.find("\n", offset)) >= 0 else len(text)


def indent_at(text: str, offset: int) -> str:
    line = text[line_start(text, offset) : line_end(text, offset)]
    return line[: len(line) - len(line.lstrip())]


def whole_lines(text: str, start: int, end: int) -> Replacement | None:
    """The removal of some text with its lines, if they have nothing else."""
    first, last = line_start(text, start), line_end(text, end)
    if (text[first:start] + text[end:last]).strip():
        return None
    return Replacement(first, min(last + 1, len(text)), "")
