"""The velocities that dynamic marks, accents and hairpins stand for."""

DYNAMICS = {
    "pppp": 30,
    "ppp": 30,
    "pp": 45,
    "p": 60,
    "mp": 75,
    "mf": 90,
    "f": 105,
    "ff": 120,
    "fff": 127,
    "ffff": 127,
}
ACCENTS = {"accent": 20, "marcato": 20, "sfz": 35}
# How far a hairpin goes if no dynamic says: from one mark to the next.
HAIRPINS = {"crescendo(": 15, "diminuendo(": -15}
HAIRPIN_ENDS = ("crescendo)", "diminuendo)")
LOUDEST = 127
_SOFTEST = 15


def hairpin_goal(level: int, change: int, marked: int) -> int:
    """The dynamic that is `marked` at a hairpin's end counts only if the hairpin leads that way."""
    if (marked - level) * change > 0:
        return marked
    return max(_SOFTEST, min(LOUDEST, level + change))
