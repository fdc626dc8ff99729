"""The names of drums, scales, chords, arpeggios and waves."""

from mutui.lang.score.general_midi import DRUMS as _SHOWN_DRUMS
from mutui.lang.score.pitch import MODES

_SHORT_DRUMS = {
    **{"bd": 36, "rim": 37, "sd": 38, "cp": 39, "hh": 42, "hat": 42, "lt": 45, "oh": 46},
    **{"mt": 47, "cr": 49, "ht": 50, "rd": 51, "tb": 54},
}
# As the standard has them, from key 35 up.
_STANDARD_DRUMS = (
    "acoustic-bass-drum bass-drum-1 side-stick acoustic-snare hand-clap electric-snare "
    "low-floor-tom closed-hi-hat high-floor-tom pedal-hi-hat low-tom open-hi-hat low-mid-tom "
    "hi-mid-tom crash-cymbal-1 high-tom ride-cymbal-1 chinese-cymbal ride-bell tambourine "
    "splash-cymbal cowbell crash-cymbal-2 vibraslap ride-cymbal-2 hi-bongo low-bongo "
    "mute-hi-conga open-hi-conga low-conga high-timbale low-timbale high-agogo low-agogo cabasa "
    "maracas short-whistle long-whistle short-guiro long-guiro claves hi-wood-block "
    "low-wood-block mute-cuica open-cuica mute-triangle open-triangle"
)
# The shortest name of each drum comes first.
DRUMS = {
    **_SHORT_DRUMS,
    **{name.lower().replace(" ", "-"): key for key, name in _SHOWN_DRUMS.items()},
    **{name: key for key, name in enumerate(_STANDARD_DRUMS.split(), 35)},
}

# Semitones above the root. A mode is seven notes in a row on the line of fifths.
SCALES = {
    **{
        mode: tuple(sorted(7 * (sharps + fifths) % 12 for fifths in range(-1, 6)))
        for mode, sharps in MODES.items()
    },
    "harmonic-minor": (0, 2, 3, 5, 7, 8, 11),
    "melodic-minor": (0, 2, 3, 5, 7, 9, 11),
    "pentatonic": (0, 2, 4, 7, 9),
    "minor-pentatonic": (0, 3, 5, 7, 10),
    "blues": (0, 3, 5, 6, 7, 10),
    "whole-tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
}

ARPEGGIOS = ("up", "down", "updown", "random")
WAVES = ("sine", "triangle", "saw", "square", "random")

# Only for suggesting. What a symbol means is in lang/score/chords.py.
_USUAL_KINDS = " m 7 m7 maj7 6 m6 9 m9 maj9 add9 sus2 sus4 7sus4 dim dim7 m7b5 aug 5 11 13"


def chords_like(word: str) -> list[str]:
    """The usual chords on the root that `word` begins with, or the major ones if it has none."""
    if (letter := word[:1].upper()) not in tuple("ABCDEFG"):
        return list("CDEFGAB")
    root = letter + (word[1] if word[1:2] in ("#", "b") else "")
    return [root + kind for kind in _USUAL_KINDS.split(" ")]
