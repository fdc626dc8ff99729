"""What `%%score` says about the voices that are printed together."""

import re
from itertools import pairwise

from mutui.lang.sheet.model import Joint, Losses, Part

_DIRECTIVE = re.compile(r"(?m)^(?:%%|I:) *(?:score|staves)\b([^%\n]*)")


def group_parts(text: str, parts: dict[str, Part], losses: Losses) -> None:
    """`parts` are in order, by the names of their voices."""
    found = _DIRECTIVE.search(text)
    neighbours = set(pairwise(parts))
    before = ""
    # The brackets that are open, and those that were already so at the last voice.
    opened: set[str] = set()
    shared: set[str] = set()
    for word in re.findall(r"[(){}]|[^\s(){}\[\]|*]+", found[1] if found else ""):
        if word in ("(", "{"):
            opened.add(word)
        elif word in (")", "}"):
            opened.discard("(" if word == ")" else "{")
            shared &= opened
        elif word in parts:
            joint: Joint = "staff" if "(" in shared else "brace"
            if shared and (before, word) in neighbours and _read_alike(parts[before], parts[word]):
                parts[word].joins = joint
            elif shared:
                losses.add("the grouping of voices on staves")
            before, shared = word, set(opened)


def _read_alike(one: Part, other: Part) -> bool:
    return (one.is_drums, one.transposition) == (other.is_drums, other.transposition)
