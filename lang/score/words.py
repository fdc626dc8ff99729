"""What the words over a staff tell a player: jumps, and changes of tempo and loudness."""

import re
from functools import lru_cache
from itertools import groupby
from typing import Literal, NamedTuple, TypeVar

from mutui.lang.score.chords import read_symbol

_BACK = r"(?:(?P<capo>d ?c|da ?capo)|d ?s|da[l ]?l? ?segno)"
_GOAL = r"(?: ?(?:al|a|alla|to|to the) ?(?:fine?|coda|end))?"
# The strain that is gone back to may be named, as in "Menuetto da capo" and "D.C. il Scherzo".
_NAME = (
    r"(?:men|min|scherz|marc|gavot|bourr|passep|rigaud|polon|polk|mazur|val[sz]|wal[tz]|l[aä]ndl"
    r"|rond|ari|trio|tempo|allegr|andant|adagi|prest|vivace|danza|tanz|dance|tema|them|coro|chor"
    r"|allem|co?u?rr?[ae]nt|sarab|gig|jig|reel|air|loure|muset|forlan|sicil|fug|intro|m\b)\w*"
)
_NAMED = rf"(?:{_NAME}|il|la|lo|le|del|dello|della|di|e|poi|then|primo|prima|i+|[1-3]\w*)"
_REMARK = (
    r"(?:ma )?(?:senza|no|without|ohne|sans) (?:rep|rip|rép|ritorn|wied)\w*"
    r"|(?:e |and )?(?:poi |then )?(?:segue |la |the )*coda|(?:sin'?|sino|fino) al+a? (?:fine|coda)"
)
_JUMP = (
    rf"(?:(?:{_NAME}|poi|e) (?:{_NAMED} ){{0,3}})?{_BACK}"
    rf"(?: {_NAMED}){{0,3}}{_GOAL}(?: (?:{_REMARK})){{0,2}}{_GOAL}"
)
# Over a note these say Fine. In ABC's `P:` field they more likely name a last part.
END_WORDS = ("end", "the end", "ende")
_PLACES = {
    **dict.fromkeys(("fine", "fin", "il fine", *END_WORDS), "fine"),
    **dict.fromkeys(("segno", "sign"), "segno"),
    "coda": "coda",
    **{f"{to} coda": "dacoda" for to in ("to", "to the", "al", "alla", "da", "zur", "à la")},
}
# As in "Fine del Menuetto" and "Fine (2nd time)".
_FINE = rf"fine (?:del\w* {_NAME}|(?:2nd|second|last) time)"
# The signs as Unicode has them, as music fonts do, and as they are typed.
_SIGNS = str.maketrans(dict.fromkeys("𝄋\ue047", " segno ") | dict.fromkeys("𝄌\ue048⊕", " coda "))
_PERHAPS_A_JUMP = (
    r"(?i)(?<![a-z])(?:d\. ?[cs]|(?-i:D[CS]|d[cs])|da ?capo|dal ?segno|al (?:fine|segno))(?![a-z])"
    r"|^[\W_]*+(?:play |repeat )?(?:[3-9] ?(?:x|times)|x ?[3-9])\W*+$"
)
# "Voice tacet on D.S." says how to play after a jump, and is none itself.
_ABOUT_A_JUMP = (
    rf"\b(?:on|in|at|for|during|after|before|beim?|nach|nel|au) (?:the )?{_BACK}\b|^d ?[cs] time"
    r"|\b(?:tacet|only|nur)\b|\b(?:rit|rall|accel|dim|decr|cres|moren|smorz|sempre)[\w ]* al fine"
)
_POSITION = r"^(?:[_^<>]|@[-0-9., ]*+)"
_LONGEST = 80
UNCLEAR = "?"

Pace = Literal["slower", "faster", "a tempo", "tempo primo"]
_Meaning = TypeVar("_Meaning", bound=str)
_DYING_AWAY = r"morendo|smor(?:z|zando)?|calando|mancando|perdendo(?:si)?"
_GRADUALLY = r"(?:gradually|getting|immer|nach und nach|allmählich)"
_PACES: dict[Pace, str] = {
    "slower": r"rit|ritar(?:d\w*)?|riten\w*|rall(?:en\w*)?|allarg\w*|slentando|c[ée]dez"
    r"|ralenti\w*|reten(?:u|ez|ant)|zurückhaltend|zögernd|langsamer werdend|slowing|slow down"
    rf"|{_GRADUALLY} (?:slower|langsamer)|{_DYING_AWAY}",
    "faster": r"accel\w*|stringendo|string(?=\.)|affrett\w*|(?:press|anim|serr)(?:ez|ant)"
    rf"|beschleunigend|schneller werdend|speed up|{_GRADUALLY} (?:faster|schneller|geschwinder)",
    "tempo primo": r"tempo (?:primo|[i1](?:mo|o|º|°)?)"
    r"|(?:primo|1er|erstes|i\.|1(?:\.|mo|o|º|°)) (?:tempo|zeitma\w+|mouv\w*)",
    # The name of a new tempo ends a gradual change too.
    "a tempo": r"(?:a|in|im) ?(?:tempo|tpo|takt|zeitma\w+)|^tempo$|au mouv\w*"
    r"|allegr(?:o|etto)|andant(?:e|ino)|adagio|larg(?:o|hetto)|lento|moderato|presto|vivace",
}
_SWELLS = {
    "crescendo(": r"^cre$|cres|cresc(?:en|endo)?|en augmentant|anschwellend"
    rf"|{_GRADUALLY} (?:louder|lauter|stärker)",
    "diminuendo(": r"decr(?:es\w*)?|dim|dimin|diminuendo|en diminuant|abnehmend"
    rf"|{_GRADUALLY} (?:softer|leiser)|{_DYING_AWAY}",
}
_DENIED = r"\b(?:senza|non|no|without|ohne|sans) \w+"


class Gradual(NamedTuple):
    """`swell` is the hairpin that the words stand for. `degree` is 1/2 for poco, 2 for molto."""

    pace: Pace | None
    swell: str | None
    degree: float


@lru_cache(maxsize=512)
def sign_in(text: str) -> str:
    """The jump or place that some words stand for, `UNCLEAR` if they may be a jump, or nothing."""
    if _is_plain_chord(text):
        return ""
    text = re.sub(_POSITION, "", text[:_LONGEST]).strip()
    plain = plain_words(text)
    # Small letters alone could as well be notes or parts.
    if text not in ("dc", "ds") and (found := re.fullmatch(_JUMP, plain)):
        goal = "alcoda" if "coda" in plain else "alfine" if re.search(r"fine?\b", plain) else ""
        return ("D.C." if found["capo"] else "D.S.") + goal
    if re.fullmatch(_FINE, plain):
        return "fine"
    is_unclear = re.search(_PERHAPS_A_JUMP, text) and not re.search(_ABOUT_A_JUMP, plain)
    return _PLACES.get(plain) or (UNCLEAR if is_unclear else "")


@lru_cache(maxsize=512)
def gradual_in(text: str) -> Gradual | None:
    """What words such as "poco rit." and "cresc." ask for. Of several, the last counts."""
    if _is_plain_chord(text) or read_symbol(text.lstrip("^_")):
        return None
    text = re.sub(_DENIED, "", re.sub(_POSITION, "", text[:_LONGEST]).lower())
    # A long word is spread over its bars, as in "cre - scen - do".
    text = re.sub(r"\s*+-[\s-]*+(?=(?:scen|cen|tar|dan|len|tan|zan|mi|nu|en|do)\b|$)", "", text)
    text = text.strip()
    pace, swell = _last_of(_PACES, text), _last_of(_SWELLS, text)
    # "Poco a poco" is little by little, and not a little.
    is_slight = re.search(r"\bpoc(?:o|h\w*)\b", text.replace("poco a poco", ""))
    degree = 2 if "molto" in text else 0.5 if is_slight else 1
    return Gradual(pace, swell, degree) if pace or swell else None


def plain_words(text: str) -> str:
    """A sign becomes its name, which it often stands beside."""
    words = re.sub(r"[.,:;!()<>\[\]]", " ", text.lower().translate(_SIGNS)).split()
    return " ".join(word for word, _ in groupby(words))


def _is_plain_chord(text: str) -> bool:
    """Most texts are, and so need no patterns."""
    return text.isascii() and not text[1:].strip("#bm679")


def _last_of(patterns: dict[_Meaning, str], text: str) -> _Meaning | None:
    found = [
        (one.end(), meaning)
        for meaning, pattern in patterns.items()
        for one in re.finditer(rf"\b(?:{pattern})\b", text)
    ]
    return max(found)[1] if found else None
