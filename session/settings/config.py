"""The user's configuration: one TOML file, described in docs/reference/configuration.md."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.model import CHANNELS
from mutui.midi.output import LONGEST_DELAY_MS
from mutui.midi.ports.bindings import Direction
from mutui.midi.ports.names import Answers
from mutui.session.errors import UserError
from mutui.session.settings.folders import config_folder
from mutui.session.settings.profiles import Profile
from mutui.session.settings.toml_settings import BadSetting, Setting, read_settings
from mutui.session.settings.toml_store import store_values

_VERSION = 1
_VALUES = ("version", "theme", "port", "in_port", "soundfont", "clock", "sync", "profile")
_TABLES = {
    "routes": '10 = "volca beats"',
    "delays": "minilogue = 12",
    "outputs": 'minilogue = "minilogue SOUND"',
    "inputs": 'minilogue = "minilogue KBD/KNOB"',
    "keys": 'play = "f5"',
    "profiles": 'minilogue.port = "minilogue"',
}


@dataclass(frozen=True)
class Config:
    theme: str | None = None
    port: str | None = None
    in_port: str | None = None
    # A path, or else a name as --soundfont takes it.
    soundfont: str | None = None
    clock: bool = False
    clock_runs_on: bool = False
    # The input whose MIDI clock is followed.
    sync: str | None = None
    # Port name to milliseconds.
    delays: Mapping[str, float] = field(default_factory=dict)
    # The name of the profile to start with.
    profile: str | None = None
    # Channel to port name.
    routes: Mapping[int, str] = field(default_factory=dict)
    answers: Answers = field(default_factory=dict)
    profiles: Mapping[str, Profile] = field(default_factory=dict)
    # Binding id to keys, joined by commas.
    keys: Mapping[str, str] = field(default_factory=dict)
    # Each mistake, as `path:line: message`.
    problems: tuple[str, ...] = ()
    # The line of each setting by its dotted name, for `place`.
    lines: Mapping[str, int] = field(default_factory=dict, compare=False)

    def place(self, name: str) -> str:
        """Where a setting such as `theme` or `keys.play` stands, to name a mistake found later."""
        return f"{config_path()}:{self.lines[name]}" if name in self.lines else str(config_path())


def config_path() -> Path:
    return config_folder() / "config.toml"


def load_config() -> Config:
    """Never raises: a mistake is listed in `problems`, and the other settings still count."""
    config = Config()
    lines: dict[str, int] = {}

    def take(setting: Setting) -> None:
        nonlocal config
        config = _with_setting(config, setting)
        lines[".".join(setting.names)] = setting.line

    problems = read_settings(config_path(), take) if os.path.lexists(config_path()) else []
    return replace(config, problems=tuple(problems), lines=lines)


def remember(**values: str | None) -> bool:
    """Store settings such as `port` and `theme`, or remove those that are None.

    The rest of the file stays as it is. Returns False, and changes nothing, if the file is not
    valid TOML or cannot be written.
    """
    return _store((), values)


def remember_answer(direction: Direction, wanted: str, port: str) -> bool:
    """Store which port a name means when it matches several."""
    return _store((f"{direction}s",), {wanted.casefold(): port})


def _store(tables: tuple[str, ...], values: Mapping[str, str | None]) -> bool:
    try:
        store_values(config_path(), tables, values, if_missing=f"version = {_VERSION}\n")
    except UserError:
        return False
    return True


def _with_setting(config: Config, setting: Setting) -> Config:
    match setting.names:
        case ("version",):
            return config
        case ("theme" | "port" | "in_port" | "sync" | "profile" as name,):
            named: dict[str, Any] = {name: setting.text()}
            return replace(config, **named)
        case ("clock",) if setting.value == "always":
            return replace(config, clock=True, clock_runs_on=True)
        case ("clock",) if isinstance(setting.value, bool):
            return replace(config, clock=setting.value)
        case ("clock",):
            raise BadSetting("""'clock' is true or false, without quotes, or "always" in quotes""")
        case ("soundfont",):
            file = os.path.expanduser(setting.text())  # noqa: PTH111 (Path's can raise)
            path = config_folder() / file
            is_path = os.path.isfile(path) or path.name != file  # noqa: PTH113
            return replace(config, soundfont=str(path) if is_path else file)
        case (table,) if table in _TABLES:
            if setting.value != {}:
                raise BadSetting(f"write [{table}], and below it lines such as {_TABLES[table]}")
            return config
        case ("routes" | "delays" | "outputs" | "inputs", name) if name in _VALUES:
            raise BadSetting(f"{quote(name)} belongs at the top of the file, above any [table]")
        case ("routes", channel):
            return replace(config, routes={**config.routes, _channel(channel): setting.text()})
        case ("delays", name):
            return replace(config, delays={**config.delays, name: _delay(setting)})
        case ("outputs" | "inputs" as table, name):
            direction: Direction = "output" if table == "outputs" else "input"
            answer = {(direction, name.casefold()): setting.text()}
            return replace(config, answers={**config.answers, **answer})
        case ("keys", *binding):
            return replace(config, keys={**config.keys, ".".join(binding): _keys(setting)})
        case ("profiles", name, *rest):
            profile = config.profiles.get(name, Profile(name)).with_setting(tuple(rest), setting)
            return replace(config, profiles={**config.profiles, name: profile})
    known = (*_VALUES[1:], *_TABLES)
    name = ".".join(setting.names)
    hint = suggestion(name, known) or f"; there are {', '.join(known)}"
    raise BadSetting(f"no setting is called {quote(name)}{hint}")


def _channel(name: str) -> int:
    if name not in map(str, CHANNELS):
        raise BadSetting(f"{quote(name)} is not a channel; routes are for channels 1 to 16")
    return int(name)


def _delay(setting: Setting) -> float:
    if isinstance(setting.value, float) and abs(setting.value) <= LONGEST_DELAY_MS:
        return setting.value
    return setting.number(-LONGEST_DELAY_MS, LONGEST_DELAY_MS)


def _keys(setting: Setting) -> str:
    keys: list[Any] = setting.value if isinstance(setting.value, list) else [setting.value]
    if not keys or not all(isinstance(key, str) and key.strip() for key in keys):
        raise BadSetting(f'{quote(setting.names[-1])} takes keys, such as "f5" or ["f5", "ctrl+r"]')
    return ",".join(key.strip() for key in ",".join(keys).split(","))
