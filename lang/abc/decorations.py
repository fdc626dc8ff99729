"""The decorations that there are."""

from mutui.lang.score.dynamics import DYNAMICS

SHORTHAND = {
    "~": "roll",
    "H": "fermata",
    "L": "accent",
    "M": "lowermordent",
    "O": "coda",
    "P": "uppermordent",
    "S": "segno",
    "T": "trill",
    "u": "upbow",
    "v": "downbow",
    # Not in the standard, but common in old books.
    "J": "slide",
    "R": "roll",
}
JUMPS = ("D.C.", "D.S.", "D.C.alfine", "D.C.alcoda", "D.S.alfine", "D.S.alcoda")
# These take effect after their note; a segno or a coda marks the place before it.
CLOSING_SIGNS = (*JUMPS, "fine", "dacoda")
JUMP_SIGNS = (*CLOSING_SIGNS, "segno", "coda")
# A musician would play these, and they get a warning.
NOT_PLAYED = (
    *("8va(", "8vb(", "15ma(", "15mb(", "-(", "~(", "bend", "shape"),
    *("/", "//", "///", "trem1", "trem2", "trem3", "trem4"),
)
# Those that are heard, under the name that the player knows, with their other spellings.
_HEARD = {
    "staccato": "wedge",
    "accent": "> emphasis ^ marcato",
    "sfz": "sf fz",
    "fermata": "invertedfermata",
    "trill": "tr",
    "trill(": "",
    "trill)": "",
    "roll": "",
    "lowermordent": "mordent",
    "uppermordent": "pralltriller",
    "turn": "invertedturnx",
    "invertedturn": "turnx",
    "slide": "",
    "arpeggio": "",
    "crescendo(": "<(",
    "crescendo)": "<)",
    "diminuendo(": ">(",
    "diminuendo)": ">)",
    "segno": "",
    "coda": "",
    "dacoda": "tocoda",
    "fine": "",
    "D.C.": "dacapo",
    "D.S.": "dalsegno",
    **dict.fromkeys(JUMPS[2:], ""),
    "ped": "ped(",
    "ped-up": "ped-end ped)",
    **dict.fromkeys(DYNAMICS, ""),
}
_PRINTED = (
    "0 1 2 3 4 5 + plus snap tenuto upbow downbow open thumb breath shortphrase mediumphrase "
    "longphrase nil none invisible editorial courtesy beamon beambr1 beambr2 rbstop rbend xstem "
    "8va) 8vb) 15ma) 15mb) -) ~)"
)
NAMES = (*_HEARD, *" ".join(_HEARD.values()).split(), *_PRINTED.split())


def _folded(name: str) -> str:
    return name.lower().replace(".", "").replace(" ", "")


_MEANINGS = {
    **dict.fromkeys((*_PRINTED.split(), *NOT_PLAYED), ""),
    **{_folded(other): name for name, rest in _HEARD.items() for other in (name, *rest.split())},
}


def meaning(name: str) -> str | None:
    """The player's name for a decoration: empty if it is only printed, None if it is unknown."""
    return _MEANINGS.get(_folded(name))
