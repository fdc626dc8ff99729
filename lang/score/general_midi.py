"""The names of General MIDI's programs and drums."""

_FAMILIES = (
    "Acoustic Grand Piano, Bright Acoustic Piano, Electric Grand Piano, Honky-tonk Piano, "
    "Electric Piano 1, Electric Piano 2, Harpsichord, Clavinet",
    "Celesta, Glockenspiel, Music Box, Vibraphone, Marimba, Xylophone, Tubular Bells, Dulcimer",
    "Drawbar Organ, Percussive Organ, Rock Organ, Church Organ, Reed Organ, Accordion, "
    "Harmonica, Tango Accordion",
    "Nylon Guitar, Steel Guitar, Jazz Guitar, Clean Guitar, Muted Guitar, Overdriven Guitar, "
    "Distortion Guitar, Guitar Harmonics",
    "Acoustic Bass, Finger Bass, Pick Bass, Fretless Bass, Slap Bass 1, Slap Bass 2, "
    "Synth Bass 1, Synth Bass 2",
    "Violin, Viola, Cello, Contrabass, Tremolo Strings, Pizzicato Strings, Orchestral Harp, "
    "Timpani",
    "String Ensemble 1, String Ensemble 2, Synth Strings 1, Synth Strings 2, Choir Aahs, "
    "Voice Oohs, Synth Voice, Orchestra Hit",
    "Trumpet, Trombone, Tuba, Muted Trumpet, French Horn, Brass Section, Synth Brass 1, "
    "Synth Brass 2",
    "Soprano Sax, Alto Sax, Tenor Sax, Baritone Sax, Oboe, English Horn, Bassoon, Clarinet",
    "Piccolo, Flute, Recorder, Pan Flute, Blown Bottle, Shakuhachi, Whistle, Ocarina",
    "Square Lead, Sawtooth Lead, Calliope Lead, Chiff Lead, Charang Lead, Voice Lead, "
    "Fifths Lead, Bass and Lead",
    "New Age Pad, Warm Pad, Polysynth Pad, Choir Pad, Bowed Pad, Metallic Pad, Halo Pad, Sweep Pad",
    "Rain, Soundtrack, Crystal, Atmosphere, Brightness, Goblins, Echoes, Sci-fi",
    "Sitar, Banjo, Shamisen, Koto, Kalimba, Bagpipe, Fiddle, Shanai",
    "Tinkle Bell, Agogo, Steel Drums, Woodblock, Taiko Drum, Melodic Tom, Synth Drum, "
    "Reverse Cymbal",
    "Guitar Fret Noise, Breath Noise, Seashore, Bird Tweet, Telephone Ring, Helicopter, "
    "Applause, Gunshot",
)
_DRUMS = (
    "Kick 2, Kick, Side Stick, Snare, Clap, Snare 2, Floor Tom 2, Closed Hat, Floor Tom, "
    "Pedal Hat, Low Tom, Open Hat, Mid Tom 2, Mid Tom, Crash, High Tom, Ride, China, Ride Bell, "
    "Tambourine, Splash, Cowbell, Crash 2, Vibraslap, Ride 2, High Bongo, Low Bongo, Mute Conga, "
    "High Conga, Low Conga, High Timbale, Low Timbale, High Agogo, Low Agogo, Cabasa, Maracas, "
    "Whistle, Long Whistle, Guiro, Long Guiro, Claves, High Block, Low Block, Mute Cuica, "
    "Open Cuica, Mute Triangle, Triangle"
)

# By program number, from 1.
PROGRAMS = dict(enumerate(", ".join(_FAMILIES).split(", "), 1))
# By pitch.
DRUMS = dict(enumerate(_DRUMS.split(", "), 35))

_FAMILY_NAMES = (
    "piano, mallets, organ, guitar, bass, strings, ensemble, brass, reed, pipe, lead, pad, "
    "synth effect, folk, percussive, sound effect"
)
_LOW_PROGRAMS = (*range(33, 41), 43, 44, 48, 59, 68, 71)


def family_of(program: int) -> str:
    return _FAMILY_NAMES.split(", ")[(program - 1) // 8]


def middle_pitch(program: int | None) -> int:
    """About the middle of the range in which the instrument is mostly played."""
    return 40 if program in _LOW_PROGRAMS else 66
