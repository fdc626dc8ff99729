"""Synth profiles: where a synth is, and what its controllers are called."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score import controllers as cc
from mutui.midi.knobs import Knob
from mutui.session.errors import UserError
from mutui.session.settings.bindings import Target, knob_name, read_binding
from mutui.session.settings.folders import config_folder
from mutui.session.settings.toml_settings import BadSetting, Setting, read_settings
from mutui.session.settings.toml_store import store_values

_KEYS = ("name", "port", "channel", "program_lead", "controllers", "bindings")
_LONGEST_LEAD_MS = 2000


class Home(NamedTuple):
    """The file that a profile is written in, and the tables that lead to it there."""

    path: Path
    tables: tuple[str, ...] = ()


@dataclass(frozen=True)
class Profile:
    name: str
    port: str | None = None
    channel: int | None = None
    # Name to controller number, in the file's order. Names are as `controller_key` gives them.
    controllers: Mapping[str, int] = field(default_factory=dict)
    # What to tell the user who chooses it.
    warnings: tuple[str, ...] = ()
    bindings: Mapping[Knob, Target] = field(default_factory=dict)
    home: Home | None = field(default=None, compare=False)
    # How many milliseconds before its bar line a scene's program change goes out.
    program_lead: int = 0
    # Each knob as the file spells it, so that the right line is changed.
    spellings: Mapping[Knob, str] = field(default_factory=dict, compare=False)

    def with_setting(self, names: tuple[str, ...], setting: Setting) -> "Profile":
        """`names` are the setting's own, below the profile's table. Raises `BadSetting`."""
        match names:
            case ("name",):
                return replace(self, name=setting.text())
            case ("port",):
                return replace(self, port=setting.text())
            case ("channel",):
                return replace(self, channel=setting.number(1, 16))
            case ("program_lead",):
                return replace(self, program_lead=setting.number(0, _LONGEST_LEAD_MS))
            case ("controllers", name):
                named = {controller_key(name): setting.number(0, 127)}
                return replace(self, controllers={**self.controllers, **named})
            case ("bindings", knob):
                try:
                    bound = dict([read_binding(knob, setting.text())])
                except UserError as error:
                    raise BadSetting(str(error)) from None
                spellings = {**self.spellings, **dict.fromkeys(bound, knob)}
                return replace(self, bindings={**self.bindings, **bound}, spellings=spellings)
            case () | ("controllers" | "bindings",) if setting.value == {}:
                return self
            case ("bindings", *_):
                raise BadSetting("""'bindings' is a table of lines such as "cc 1 on 1" = 'pan'""")
            case ("controllers", *_):
                raise BadSetting("'controllers' is a table of lines such as cutoff = 74")
            case ():
                raise BadSetting(f"a profile is a table; begin it with [{'.'.join(setting.names)}]")
        hint = suggestion(names[0], _KEYS) or f"; it has {', '.join(_KEYS)}"
        raise BadSetting(f"a profile has no setting {quote('.'.join(names))}{hint}")


class HasProfiles(Protocol):
    @property
    def profiles(self) -> Mapping[str, Profile]: ...


def controller_key(name: str) -> str:
    """One word, so that it can be typed in a command: `LFO Rate` is `lfo-rate`."""
    return "-".join(name.lower().replace("_", " ").split())


def controller_names(profile: Profile | None) -> dict[str, int]:
    """The profile's controllers, and then the standard ones whose names it leaves free."""
    own = dict(profile.controllers) if profile else {}
    return own | {name: number for name, number in cc.BY_NAME.items() if name not in own}


def profile_names(config: HasProfiles) -> list[str]:
    return sorted({*config.profiles, *_profile_files()})


def find_profile(name: str, config: HasProfiles) -> Profile:
    """By its name in the configuration or the profiles folder, or by path. Raises `UserError`."""
    for known, profile in config.profiles.items():
        if known.lower() == name.lower():
            return replace(profile, home=Home(config_folder() / "config.toml", ("profiles", known)))
    for known, path in _profile_files().items():
        if known.lower() == name.lower():
            return _read_profile(path)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    if path.suffix.lower() == ".toml" or os.path.isfile(path):  # noqa: PTH113
        return _read_profile(path)
    names = profile_names(config)
    hint = suggestion(name, names) or (
        f"; there are {', '.join(names)}"
        if names
        else f"; write one as {config_folder() / 'profiles' / 'NAME.toml'}"
    )
    raise UserError(f"no synth profile is called {quote(name)}{hint}")


def store_bindings(
    home: Home, changes: Mapping[Knob, Target | None], spellings: Mapping[Knob, str] | None = None
) -> None:
    """None frees a knob. The rest of the file stays as it is. Raises `UserError`."""
    names = {knob: (spellings or {}).get(knob) or knob_name(knob) for knob in changes}
    values = {names[knob]: str(target) if target else None for knob, target in changes.items()}
    store_values(home.path, (*home.tables, "bindings"), values)


def _profile_files() -> dict[str, Path]:
    return {path.stem: path for path in (config_folder() / "profiles").glob("*.toml")}


def _read_profile(path: Path) -> Profile:
    profile = Profile(path.stem, home=Home(path))

    def take(setting: Setting) -> None:
        nonlocal profile
        profile = profile.with_setting(setting.names, setting)

    warnings: list[str] = []
    if problems := read_settings(path, take, warnings.append):
        raise UserError("\n".join([*warnings, *problems]))
    return replace(profile, warnings=tuple(warnings))
