"""XML as text."""

import re
from fractions import Fraction
from html import escape

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def tag(element: str, /, *children: str, **attributes: object) -> str:
    """An attribute that is None is left out, and `_` in its name stands for `-`."""
    opening = element + "".join(
        f' {name.replace("_", "-")}="{_escaped(value)}"'
        for name, value in attributes.items()
        if value is not None
    )
    content = "".join(children)
    return f"<{opening}>{content}</{element}>" if content else f"<{opening}/>"


def leaf(element: str, value: object, /, **attributes: object) -> str:
    """An element that holds text, or nothing if `value` is None."""
    return "" if value is None else tag(element, _escaped(value), **attributes)


def lines(element: str, children: list[str], /, **attributes: object) -> str:
    """An element with each child on an indented line."""
    body = "".join(f"\n{child}" for child in children if child).replace("\n", "\n  ")
    return tag(element, body, "\n", **attributes)


def decimal(value: Fraction | float) -> str:
    return f"{float(value):.4f}".rstrip("0").rstrip(".")


def direction(*kinds: str, staff: int = 1, below: bool = False, then: str = "") -> str:
    """Each of `kinds` is a sign or some words, and `then` is how they sound."""
    types = (tag("direction-type", kind) for kind in kinds)
    placement = "below" if below else "above"
    return tag("direction", *types, leaf("staff", staff), then, placement=placement)


def _escaped(value: object) -> str:
    return escape(_NOT_IN_XML.sub("", str(value))).replace("\n", "&#10;")
