"""MIDI's controller numbers."""

BANK = 0
MODULATION = 1
DATA_ENTRY = 6
VOLUME = 7
PAN = 10
EXPRESSION = 11
BANK_LSB = 32
DATA_ENTRY_LSB = 38
SUSTAIN = 64
SOSTENUTO = 66
RESONANCE = 71
CUTOFF = 74
REVERB = 91
CHORUS = 93
NRPN_LSB = 98
NRPN = 99
RPN_LSB = 100
RPN = 101
ALL_SOUND_OFF = 120
RESET_CONTROLLERS = 121
ALL_NOTES_OFF = 123
# Those that choose a parameter, and that set it or step it up or down.
FOR_PARAMETERS = frozenset((NRPN_LSB, NRPN, RPN_LSB, RPN, DATA_ENTRY, DATA_ENTRY_LSB, 96, 97))

# Registered parameters, which are chosen with RPN and RPN_LSB.
BEND_RANGE = 0
FINE_TUNING = 1
COARSE_TUNING = 2
NO_PARAMETER = 127

BY_NAME = {
    "modulation": MODULATION,
    "breath": 2,
    "foot": 4,
    "glide": 5,
    "volume": VOLUME,
    "balance": 8,
    "pan": PAN,
    "expression": EXPRESSION,
    "sustain": SUSTAIN,
    "portamento": 65,
    "sostenuto": SOSTENUTO,
    "soft": 67,
    "resonance": RESONANCE,
    "release": 72,
    "attack": 73,
    "cutoff": CUTOFF,
    "brightness": CUTOFF,
    "reverb": REVERB,
    "chorus": CHORUS,
}

# What General MIDI says that a controller is until it is set.
DEFAULTS = {
    BANK: 0,
    BANK_LSB: 0,
    MODULATION: 0,
    VOLUME: 100,
    PAN: 64,
    EXPRESSION: 127,
    SUSTAIN: 0,
    SOSTENUTO: 0,
    REVERB: 40,
    CHORUS: 0,
}
