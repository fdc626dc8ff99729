"""Parts that their source prints together, as with a hymn's two staves."""

from collections.abc import Callable
from dataclasses import replace

from mutui.lang.sheet.model import Part, Sheet, Staff


def with_parts_joined(sheet: Sheet, may_join: Callable[[Part, Part], bool]) -> Sheet:
    parts: list[Part] = []
    for part in sheet.parts:
        if parts and part.joins and may_join(parts[-1], part):
            parts[-1] = _joined(parts[-1], part)
        else:
            parts.append(part if parts else replace(part, joins=None))
    return replace(sheet, parts=parts)


def _joined(above: Part, below: Part) -> Part:
    staves = [*above.staves, *below.staves]
    if below.joins == "staff":
        shared = above.staves[-1]
        bars = zip(shared.bars, below.staves[0].bars, strict=True)
        both = Staff(shared.clef, [upper + lower for upper, lower in bars])
        staves = [*above.staves[:-1], both, *below.staves[1:]]
    names = [*dict.fromkeys(filter(None, (above.name, below.name)))]
    # A brace is one instrument, where a shared staff may have two singers.
    name = ", ".join(names if below.joins == "staff" else names[:1])
    return replace(above, name=name, staves=staves)
