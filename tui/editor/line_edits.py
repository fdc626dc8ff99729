"""Changes to whole lines: comments and indentation."""

import re
from collections.abc import Callable

from mutui.tui.editor.cells import TAB_WIDTH

_ONE_LEVEL = re.compile(rf"^(?:\t| {{1,{TAB_WIDTH}}})")


def indentation(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


def indented(lines: list[str]) -> list[str]:
    return [line and ("\t" if line[0] == "\t" else " " * TAB_WIDTH) + line for line in lines]


def dedented(lines: list[str]) -> list[str]:
    return [_ONE_LEVEL.sub("", line) for line in lines]


def with_comments_toggled(
    lines: list[str], opener: str, closer: str, is_comment: Callable[[str], bool]
) -> list[str]:
    """Take the comment signs off if every line has them, or else put them on.

    `is_comment` tells a comment from a directive that begins with the same sign.
    """
    opener, closer = opener.strip(), closer.strip()
    inside = rf"(.*?) ?{re.escape(closer)}\s*" if closer else "(.*)"
    comment = re.compile(rf"([ \t]*){re.escape(opener)} ?{inside}")
    written = [line for line in lines if line.strip()]
    if written and all(comment.fullmatch(line) and is_comment(line.lstrip()) for line in written):
        found = map(comment.fullmatch, lines)
        return [m[1] + m[2] if m else line for m, line in zip(found, lines, strict=True)]
    margin = min(len(indentation(line)) for line in written or lines)
    ending = closer and f" {closer}"
    return [
        f"{line[:margin]}{opener} {line[margin:]}{ending}" if line.strip() or not written else line
        for line in lines
    ]
