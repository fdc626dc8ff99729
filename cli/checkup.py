"""The checks of `mutui doctor`."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from shutil import get_terminal_size
from typing import Literal, NamedTuple

from mutui.cli import remedies
from mutui.lang.reading.text import counted
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN, VIRTUAL, PortError
from mutui.midi.ports.bindings import SUPRIYA_MIDI, Direction
from mutui.midi.ports.names import JACK_API, Port, PortList, find_port
from mutui.midi.sound.probe import probe
from mutui.midi.sound.soundfonts import NO_SOUNDFONT, default_soundfont
from mutui.session.errors import UserError
from mutui.session.faults import fault_log, logged_faults
from mutui.session.settings.config import Config, config_path
from mutui.session.settings.folders import state_folder
from mutui.session.settings.profiles import find_profile, profile_names
from mutui.session.settings.theme_library import choose_theme, theme_library

_COLUMNS, _LINES = 80, 24
_COLOURS = {"truecolor": "true colour", "256": "256 colours", None: "no colour"}

# "note" is for something that is missing, but that mutui can do without.
Verdict = Literal["ok", "note", "problem"]


class Finding(NamedTuple):
    verdict: Verdict
    subject: str
    text: str
    remedy: str = ""


def check_midi(ports: PortList, wiring: Wiring) -> Iterator[Finding]:
    if ports.problem:
        yield Finding("note", "MIDI", ports.problem)
    if ports.binding == SUPRIYA_MIDI and JACK_API not in ports.apis:
        yield from _check_jack(ports)
    if ports.apis:
        yield Finding("ok", "MIDI", f"{', '.join(ports.apis)}, through {ports.binding}")
        yield Finding("ok", "Outputs", _listed(ports.outputs))
        yield Finding("ok", "Inputs", _listed(ports.inputs))
    wanted = [("Port", wiring.port, wiring.port_is_optional)]
    wanted += [(f"Channel {channel}", name, False) for channel, name in wiring.routes.items()]
    for subject, name, optional in wanted:
        if name and name.casefold() not in (BUILTIN, VIRTUAL):
            yield _check_port(subject, name, ports, "output", optional, wiring)
    if wiring.in_port:
        yield _check_port("Keyboard", wiring.in_port, ports, "input", True, wiring)


def _check_jack(ports: PortList) -> Iterator[Finding]:
    if ports.lacks_jack:
        text = f"{SUPRIYA_MIDI} cannot reach JACK without the system's libjack"
        yield Finding("note", "JACK", text, remedies.FOR_JACK)
    elif any(Path("/dev/shm").glob("jack_*_[0-9]*_0")):
        text = f"a server seems to be running, but {SUPRIYA_MIDI} cannot reach it"
        yield Finding("note", "JACK", text, remedies.FOR_THE_OTHER_BINDING)


def _listed(ports: tuple[Port, ...]) -> str:
    return "\n".join(port.name for port in ports) or "none"


def _check_port(
    subject: str, name: str, ports: PortList, direction: Direction, optional: bool, wiring: Wiring
) -> Finding:
    try:
        port = find_port(name, ports.of(direction), direction, answers=wiring.answers)
    except PortError as error:
        if optional:
            return Finding("note", subject, str(error), f"It is remembered in {config_path()}")
        return Finding("problem", subject, str(error))
    if port.is_loopback and direction == "output":
        remedy = f"Unless another program listens to it, choose a synth or --port {BUILTIN}."
        return Finding("note", subject, f"{port.name} is a loopback, and makes no sound", remedy)
    return Finding("ok", subject, port.name)


def check_audio(is_needed: bool) -> Finding:
    device = probe("device")
    if device.works:
        return Finding("ok", "Audio", device.text)
    remedy = remedies.for_audio()
    if system := os.environ.get("MUTUI_AUDIO"):
        remedy = f"Only '{system}' was tried, because MUTUI_AUDIO is set. {remedy}"
    return Finding("problem" if is_needed else "note", "Audio", device.text, remedy)


def check_synth(soundfont: str | None) -> Iterator[Finding]:
    library = probe("library")
    is_named = soundfont is not None and soundfont.lower() != NO_SOUNDFONT
    if library.works:
        yield Finding("ok", "FluidSynth", library.text)
    else:
        verdict: Verdict = "problem" if is_named else "note"
        yield Finding(verdict, "FluidSynth", library.text, remedies.for_fluidsynth())
    if soundfont is not None and not is_named:
        yield Finding("ok", "SoundFont", "turned off; the built-in synth plays")
    elif (wanted := soundfont or default_soundfont()) is None:
        text = "none was found, so the built-in synth plays"
        yield Finding("note", "SoundFont", text, remedies.for_soundfont())
    elif not library.works:
        yield Finding("note", "SoundFont", f"{wanted} cannot be played without FluidSynth")
    elif (synth := probe("synth", str(wanted))).works:
        yield Finding("ok", "SoundFont", str(wanted))
    else:
        yield Finding("problem", "SoundFont", synth.text)


def check_terminal() -> Iterator[Finding]:
    if not sys.stdout.isatty():
        yield Finding("note", "Terminal", "not checked, because this output goes elsewhere")
        return
    from rich.console import Console

    console = Console()
    columns, lines = get_terminal_size()
    colours = _COLOURS.get(None if console.no_color else console.color_system, "16 colours")
    yield Finding("ok", "Terminal", f"{columns}x{lines}, {colours}, {console.encoding}")
    if console.is_dumb_terminal:
        remedy = "Use a full terminal, and there: export TERM=xterm-256color"
        yield Finding("problem", "Terminal", "TERM says that it cannot show the IDE", remedy)
    elif console.color_system in ("standard", "windows"):
        remedy = "If the terminal has more, set TERM=xterm-256color or COLORTERM=truecolor."
        yield Finding("note", "Terminal", "themes other than 16-colours look rough here", remedy)
    if columns < _COLUMNS or lines < _LINES:
        remedy = f"Make the window at least {_COLUMNS}x{_LINES}."
        yield Finding("note", "Terminal", "the IDE will be cramped", remedy)
    if not console.encoding.startswith("utf"):
        text = "without UTF-8, mutui draws in ASCII, and shows other letters as ?"
        yield Finding("note", "Terminal", text, remedies.for_encoding())


def check_faults() -> Finding:
    if not (faults := logged_faults()):
        return Finding("ok", "Faults", f"none in {fault_log()}")
    text = f"{counted(len(faults), 'fault')} in {fault_log()}\nThe last: {faults[-1]}"
    return Finding("note", "Faults", text, "Send that file with a report, and then delete it.")


def check_configuration(config: Config) -> Iterator[Finding]:
    themes = theme_library()
    mistakes = [*config.problems, *themes.problems]
    if unknown := choose_theme(themes, config.theme)[1]:
        mistakes.append(f"{config.place('theme')}: {unknown}")
    if config.keys:
        from mutui.tui.keys.keymap import key_problems  # Textual is slow to import.

        mistakes += key_problems(config)
    for name in profile_names(config):
        try:
            mistakes += [w for w in find_profile(name, config).warnings if w not in mistakes]
        except UserError as error:
            if not any(str(error) in mistake for mistake in mistakes):
                mistakes.append(str(error))
    yield from (Finding("problem", "Settings", mistake) for mistake in mistakes)
    if not mistakes:
        absent = "" if os.path.lexists(config_path()) else " (not written yet)"
        yield Finding("ok", "Settings", f"{config_path()}{absent}")
    state = state_folder().absolute()
    nearest = next(folder for folder in (state, *state.parents) if os.path.lexists(folder))
    if not (os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()):
        text = f"history and unsaved edits cannot be kept in {state}"
        remedy = f"Make {nearest} a folder that you can write to, or set MUTUI_HOME to one."
        yield Finding("problem", "Storage", text, remedy)
