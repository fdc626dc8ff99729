"""Which synth a `soundfont` setting means."""

import os
from contextlib import suppress
from pathlib import Path

from mutui.lang.reading.text import quote
from mutui.midi.output import PortError
from mutui.midi.sound.fluid import FluidSynth
from mutui.midi.sound.soundfonts import (
    NO_SOUNDFONT,
    default_soundfont,
    find_soundfont,
    soundfont_folders,
)
from mutui.midi.sound.synth import Synth
from mutui.midi.sound.wavetable.synth import WavetableSynth


def open_synth(soundfont: str | None, wish: Path | None = None) -> Synth:
    """`soundfont` is a path or a name, which must work, or "none" for the wavetable synth.

    None means the first that works of `wish`, the default SoundFont and the wavetable synth.
    """
    if soundfont is None:
        for path in filter(None, (wish, default_soundfont())):
            with suppress(PortError):
                return FluidSynth(path)
    elif soundfont.lower() != NO_SOUNDFONT:
        return FluidSynth(_locate(soundfont))
    return WavetableSynth()


def _locate(soundfont: str) -> Path:
    # Unlike Path's methods, these two take any text without raising.
    path = os.path.expanduser(soundfont)  # noqa: PTH111
    if os.path.isfile(path):  # noqa: PTH113
        return Path(path)
    if found := find_soundfont(soundfont):
        return found
    if Path(path).name != path:
        raise PortError(f"there is no SoundFont at {path}; check the path, or use '{NO_SOUNDFONT}'")
    raise PortError(
        f"there is no SoundFont called {quote(soundfont)}; give its path, "
        f"put it in {soundfont_folders()[0]}, or use '{NO_SOUNDFONT}'"
    )
