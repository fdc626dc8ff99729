"""What controllers 74 and 71 mean to both synths."""

OPEN = 127
_OCTAVES = 8
_MOST_DECIBELS = 20


def octaves_closed(cutoff: int) -> float:
    """Many MIDI files set both controllers to 64 and mean no change, so there they do little."""
    return _OCTAVES * (1 - cutoff / OPEN) ** 2


def peak_decibels(resonance: int) -> float:
    return _MOST_DECIBELS * (resonance / 127) ** 3
