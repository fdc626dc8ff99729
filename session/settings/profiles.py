"""Synth profiles: where a synth is, and what its parameters and notes are called."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from mutui.lang.reading.text import quote, suggestion
from mutui.lang.score.parameters import NO_NAMES, Names, Parameter, name_key
from mutui.midi.knobs import Knob
from mutui.session.errors import UserError
from mutui.session.settings.bindings import Target, knob_name, read_binding
from mutui.session.settings.charts import read_chart, synth_of
from mutui.session.settings.folders import config_folder
from mutui.session.settings.parameters import read_parameter
from mutui.session.settings.toml_settings import BadSetting, Setting, read_settings
from mutui.session.settings.toml_store import store_values

_KEYS = ("name", "port", "channel", "chart", "program_lead", "controllers", "notes", "bindings")
_LONGEST_LEAD_MS = 2000
_CHART = ".csv"


class Home(NamedTuple):
    """The file that a profile is written in, and the tables that lead to it there."""

    path: Path
    tables: tuple[str, ...] = ()


@dataclass(frozen=True)
class Profile:
    name: str
    port: str | None = None
    channel: int | None = None
    names: Names = field(default_factory=Names)
    # What to tell the user who chooses it.
    warnings: tuple[str, ...] = ()
    bindings: Mapping[Knob, Target] = field(default_factory=dict)
    home: Home | None = field(default=None, compare=False)
    # How many milliseconds before its bar line a scene's program change goes out.
    program_lead: int = 0
    # Each knob as the file spells it, so that the right line is changed.
    spellings: Mapping[Knob, str] = field(default_factory=dict, compare=False)
    # The CSV file that has more names, as the profile spells it.
    chart: str | None = None

    def with_setting(self, names: tuple[str, ...], setting: Setting) -> "Profile":
        """`names` are the setting's own, below the profile's table. Raises `BadSetting`."""
        match names:
            case ("name" | "port" | "chart" as name,):
                named: dict[str, Any] = {name: setting.text()}
                return replace(self, **named)
            case ("channel",):
                return replace(self, channel=setting.number(1, 16))
            case ("program_lead",):
                return replace(self, program_lead=setting.number(0, _LONGEST_LEAD_MS))
            case ("controllers", name):
                parameters = {**self.names.parameters, name_key(name): _parameter(setting)}
                return replace(self, names=replace(self.names, parameters=parameters))
            case ("notes", name):
                notes = {**self.names.notes, name_key(name): setting.number(0, 127)}
                return replace(self, names=replace(self.names, notes=notes))
            case ("bindings", knob):
                try:
                    bound = dict([read_binding(knob, setting.text())])
                except UserError as error:
                    raise BadSetting(str(error)) from None
                spellings = {**self.spellings, **dict.fromkeys(bound, knob)}
                return replace(self, bindings={**self.bindings, **bound}, spellings=spellings)
            case () | ("controllers" | "notes" | "bindings",) if setting.value == {}:
                return self
            case ("bindings", *_):
                raise BadSetting("""'bindings' is a table of lines such as "cc 1 on 1" = 'pan'""")
            case ("controllers", *_):
                raise BadSetting("'controllers' is a table of lines such as cutoff = 74")
            case ("notes", *_):
                raise BadSetting("'notes' is a table of lines such as kick = 36")
            case ():
                raise BadSetting(f"a profile is a table; begin it with [{'.'.join(setting.names)}]")
        hint = suggestion(names[0], _KEYS) or f"; it has {', '.join(_KEYS)}"
        raise BadSetting(f"a profile has no setting {quote('.'.join(names))}{hint}")


class HasProfiles(Protocol):
    @property
    def profiles(self) -> Mapping[str, Profile]: ...


def names_of(profile: Profile | None) -> Names:
    return profile.names if profile else NO_NAMES


def profile_names(config: HasProfiles) -> list[str]:
    return sorted({*config.profiles, *_profile_files()})


def find_profile(name: str, config: HasProfiles) -> Profile:
    """By its name in the configuration or the profiles folder, or by path. Raises `UserError`."""
    for known, profile in config.profiles.items():
        if known.lower() == name.lower():
            home = Home(config_folder() / "config.toml", ("profiles", known))
            return _with_chart(replace(profile, home=home))
    files = _profile_files()
    # MIDI Guide calls its files `Maker - Synth.csv`, and the synth will do.
    synths = [(known.rpartition(" - ")[2], path) for known, path in files.items()]
    for known, path in (*files.items(), *synths):
        if known.lower() == name.lower():
            return _read_profile(path)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
    if path.suffix.lower() in (".toml", _CHART) or os.path.isfile(path):  # noqa: PTH113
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
    """A TOML file goes before a chart of the same name."""
    folder = config_folder() / "profiles"
    charts = {synth_of(path): path for path in sorted(folder.glob("*.[cC][sS][vV]"), reverse=True)}
    return charts | {path.stem: path for path in folder.glob("*.toml")}


def _parameter(setting: Setting) -> Parameter:
    if not isinstance(setting.value, str):
        return Parameter(setting.number(0, 127))
    try:
        return read_parameter(setting.value)
    except UserError as error:
        raise BadSetting(str(error)) from None


def _with_chart(profile: Profile) -> Profile:
    """The chart is looked for beside the profile, and then in the profiles folder."""
    if not (profile.chart and profile.home):
        return profile
    name = os.path.expanduser(profile.chart)  # noqa: PTH111
    places = [folder / name for folder in (profile.home.path.parent, config_folder() / "profiles")]
    try:
        names, warnings = read_chart(next(filter(os.path.exists, places), places[0]))
    except UserError as error:
        raise UserError(f"{error} (it is the chart of {profile.home.path.name})") from None
    return replace(profile, names=profile.names.over(names), warnings=profile.warnings + warnings)


def _read_profile(path: Path) -> Profile:
    if path.suffix.lower() == _CHART:
        # It has no home, so nothing is ever written to it.
        names, doubts = read_chart(path)
        return Profile(synth_of(path), names=names, warnings=doubts)
    profile = Profile(path.stem, home=Home(path))

    def take(setting: Setting) -> None:
        nonlocal profile
        profile = profile.with_setting(setting.names, setting)

    warnings: list[str] = []
    if problems := read_settings(path, take, warnings.append):
        raise UserError("\n".join([*warnings, *problems]))
    return _with_chart(replace(profile, warnings=tuple(warnings)))
