"""A score's title, composer and copyright."""

import re
from xml.etree.ElementTree import Element

from mutui.lang.musicxml.reading.values import whole, words
from mutui.lang.sheet.model import Sheet

_NO_TITLE = r"(?i)©|\(c\)|copyright|public domain|https?:|^\W*[0-9]*\W*$"
# What an editor fills in when it is given no title.
_STAND_IN = r"(?i)|title|untitled(?: score)?|.*\.(?:mxl|xml|musicxml|mid|mscz|sib|mus)"


def titled(root: Element) -> Sheet:
    credits = {words(one.find("credit-type")): _text(one) for one in root.iterfind("credit")}
    titles = words(root.find("work/work-title")), words(root.find("movement-title"))
    title = ": ".join(dict.fromkeys(filter(None, titles)))
    printed = credits.get("title") or _heading(root)
    composer = words(root.find("identification/creator[@type='composer']"))
    description = "identification/miscellaneous/miscellaneous-field[@name='description']"
    rights = "; ".join(filter(None, map(words, root.iterfind("identification/rights"))))
    return Sheet(
        title=printed if printed and re.fullmatch(_STAND_IN, title) else title,
        author=composer or credits.get("composer") or words(root.find("identification/creator")),
        copyright=rights or credits.get("rights", ""),
        description=words(root.find(description)),
    )


def _heading(root: Element) -> str:
    """Older editors give a credit no type. The title is then page 1's largest centred text."""
    candidates = []
    for credit in root.iterfind("credit"):
        first = credit.find("credit-words")
        if first is None or credit.find("credit-type") is not None:
            continue
        side = first.get("halign") or first.get("justify")
        is_aside = side in ("left", "right") or first.get("valign") == "bottom"
        size, text = whole(first.get("font-size")), _text(credit)
        # Large print is a title wherever it stands.
        if size >= 18 or not is_aside:
            is_usable = credit.get("page", "1") == "1" and not re.search(_NO_TITLE, text)
            candidates += [(size, whole(first.get("default-y")), text)] * is_usable
    return max(candidates)[2] if candidates else ""


def _text(credit: Element) -> str:
    return " ".join(filter(None, map(words, credit.iterfind("credit-words"))))
