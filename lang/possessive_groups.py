"""Mends a fault of `re` before Python 3.11.5, such as in Debian 12 and Raspberry Pi OS.

There, a possessive group keeps the text of the repeat that failed: `(?:ab?c)*+` takes all of "aca".
The readers need such groups to work in linear time. No other pattern changes.
"""

import re
import sys
from typing import Any


def mend() -> None:
    if sys.version_info >= (3, 11, 5):
        return
    compiler, parser = (vars(re)[name] for name in ("_compiler", "_parser"))
    emit = compiler._compile

    def mended(operator: object, value: Any) -> tuple[object, object]:
        if operator is not parser.POSSESSIVE_REPEAT or compiler._simple(value[2]):
            return operator, value
        # Every choice starts where the repeat did, so a last one that fails goes back there.
        least, most, body = value
        choices = parser.BRANCH, (None, [body, parser.parse("(?!)")])
        return operator, (least, most, parser.SubPattern(body.state, [choices]))

    compiler._compile = lambda code, items, flags: emit(
        code, [mended(*item) for item in items], flags
    )
