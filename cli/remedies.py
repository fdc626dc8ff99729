"""What `mutui doctor` tells the user to do, on this operating system."""

import platform
import sys

from mutui.midi.sound.soundfonts import soundfont_folders

# For each family of Linux: how to install, and the packages of FluidSynth and of a SoundFont.
_PACKAGES = {
    "debian": ("apt install", "fluidsynth", "fluid-soundfont-gm"),
    "fedora": ("dnf install", "fluidsynth", "fluid-soundfont-gm"),
    "arch": ("pacman -S", "fluidsynth", "soundfont-fluid"),
    "suse": ("zypper install", "fluidsynth", "fluid-soundfont-gm"),
}
FOR_THE_OTHER_BINDING = (
    "Install python-rtmidi beside mutui (pipx inject mutui python-rtmidi). From Python 3.13 on, "
    "that needs a C++ compiler, pkg-config, and the headers of ALSA and JACK."
)
FOR_JACK = "To use JACK, install its library: libjack-jackd2-0 on Debian and Ubuntu, or jack2."


def for_audio() -> str:
    if sys.platform == "darwin":
        return "Choose an output in System Settings > Sound."
    if sys.platform == "win32":
        return "Choose an output in Settings > System > Sound."
    return (
        "Start PipeWire (systemctl --user start pipewire-pulse), PulseAudio or JACK. For plain "
        "ALSA, see that 'aplay -l' lists a card and that you are in the group 'audio'."
    )


def for_fluidsynth() -> str:
    if sys.platform == "darwin":
        return "Run: brew install fluid-synth"
    if sys.platform == "win32":
        return "Run: choco install fluidsynth"
    if packages := _linux_packages():
        return f"Run: sudo {' '.join(packages)}"
    return "Install your system's fluidsynth package."


def for_soundfont() -> str:
    by_hand = f"a General MIDI .sf2 file, such as GeneralUser GS, in {soundfont_folders()[0]}"
    if packages := _linux_packages():
        return f"Run 'sudo {packages[0]} {packages[2]}', or put {by_hand}"
    return f"Put {by_hand}"


def for_encoding() -> str:
    if sys.platform == "win32":
        return "Use Windows Terminal, and set PYTHONUTF8=1."
    return "Start the terminal in a UTF-8 locale, as with: LC_ALL=C.UTF-8 xterm"


def _linux_packages() -> tuple[str, str, str] | None:
    if sys.platform != "linux":
        return None
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        return None
    families = f"{release['ID']} {release.get('ID_LIKE', '')}".split()
    return next((_PACKAGES[family] for family in families if family in _PACKAGES), None)
