"""The order of parts that a header's `P:` gives."""

import re

from mutui.lang.abc.text.lines import Field
from mutui.lang.reading.cursor import whole_number
from mutui.lang.reading.job import Job

_ORDER = re.compile(r"(?:\(*+[A-Z][0-9]*+(?:\)[0-9]*+|(?!))*+|(?!))++")
_ITEM = re.compile(r"([A-Z()])([0-9]*)")


def playing_order(field: Field, job: Job) -> str:
    """A letter for each part as it is played; none if the field is a remark, as many are."""
    text = re.sub(r"[.\s]", "", field.value)
    if not _ORDER.fullmatch(text):
        return ""
    groups: list[list[str]] = [[]]
    for sign, digits in _ITEM.findall(text):
        if sign == "(":
            groups.append([])
            job.check_nesting(len(groups) - 1, field.span)
            continue
        if sign == ")" and len(groups) == 1:
            groups.clear()
            break
        parts = "".join(groups.pop()) if sign == ")" else sign
        times = whole_number(digits or "1", field.span)
        job.spend(len(parts) * max(0, times - 1), field.span)
        groups[-1].append(parts * times if parts else "")
    if len(groups) != 1:
        job.warning(field.span, "these brackets do not match, so the parts play as written")
        return ""
    return "".join(groups[0])
