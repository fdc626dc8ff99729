"""Which synth a `soundfont` setting means."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from mutui.lang.reading.text import quote
from mutui.lang.score.model import CHANNELS
from mutui.midi.output import PortError
from mutui.midi.sound.ensemble import Ensemble
from mutui.midi.sound.fluid import FluidSynth
from mutui.midi.sound.soundfonts import (
    NO_SOUNDFONT,
    Wishes,
    default_soundfont,
    find_soundfont,
    soundfont_folders,
)
from mutui.midi.sound.synth import Synth
from mutui.midi.sound.wavetable.synth import WavetableSynth


def open_synth(soundfont: str | None, wishes: Wishes = ()) -> Synth:
    """`soundfont` is a path or a name, which must work, or "none" for the wavetable synth.

    With None, each channel gets the first that works of its wish, the default SoundFont and the
    wavetable synth.
    """
    if soundfont is not None:
        is_none = soundfont.lower() == NO_SOUNDFONT
        return WavetableSynth() if is_none else FluidSynth(_locate(soundfont))
    default = default_soundfont()

    @cache
    def opened(path: Path | None) -> Synth:
        with suppress(PortError):
            return FluidSynth(path) if path else WavetableSynth()
        return opened(None if path == default else default)

    wished = {channel: opened(path.resolve()) for channel, path in wishes}
    synths = wished | {channel: opened(default) for channel in CHANNELS if channel not in wished}
    return Ensemble(synths) if len(set(synths.values())) > 1 else synths[1]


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
