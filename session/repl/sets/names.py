"""The synth's names in a set, which has them all so that it plays the same with no profile."""

import re
from collections.abc import Callable, Iterator

from mutui.lang.score.parameters import Names, Parameter, name_key, plain_key
from mutui.session.repl.commands.arguments import Arguments
from mutui.session.settings.parameters import parameter_text, read_parameter

_WORD = re.compile(r"\w[\w-]*")


def name_statements(names: Names) -> Iterator[str]:
    for name, parameter in names.parameters.items():
        yield f"controller {name} {parameter_text(parameter)}"
    yield from (f"note {name} {pitch}" for name, pitch in names.notes.items())


class NameReader:
    """`controller` and `note` give the profile. `use` is for music typed under another one."""

    def __init__(self) -> None:
        self._parameters: dict[str, Parameter] = {}
        self._notes: dict[str, int] = {}
        self._used_parameters: dict[str, Parameter] = {}
        # None is General MIDI's drum of that name, if there is one.
        self._used_notes: dict[str, int | None] = {}
        self._for_music: Names | None = None
        self.statements: dict[str, Callable[[Arguments], object]] = {
            "controller NAME NUMBER": self._controller,
            "note NAME NUMBER": self._note,
            "use controller|note NAME NUMBER": self._use,
        }

    @property
    def kept(self) -> Names:
        return Names(dict(self._parameters), dict(self._notes))

    def for_music(self) -> Names:
        if not self._for_music:
            notes = {**self._notes, **self._used_notes}
            self._for_music = Names(
                {**self.kept.for_songs.parameters, **self._used_parameters},
                {name: pitch for name, pitch in notes.items() if pitch is not None},
            )
        return self._for_music

    def _controller(self, arguments: Arguments) -> None:
        name = self._name(arguments)
        self._parameters[name] = _parameter(arguments)

    def _note(self, arguments: Arguments) -> None:
        name = self._name(arguments)
        self._notes[name] = arguments.number("note", 0, 127)

    def _use(self, arguments: Arguments) -> None:
        kind, name = arguments.choice("controller", "note"), self._name(arguments)
        if kind == "controller":
            self._used_parameters[name] = _parameter(arguments)
        elif arguments.accept("standard"):
            self._used_notes[name] = None
        else:
            self._used_notes[name] = arguments.number("note", 0, 127)

    def _name(self, arguments: Arguments) -> str:
        self._for_music = None
        return name_key(arguments.word("the name"))


def _parameter(arguments: Arguments) -> Parameter:
    text = arguments.verbatim("the controller")
    if len(text.split()) == 1 and "/" not in text:
        return Parameter(Arguments(text, "").number("controller", 0, 127))
    return read_parameter(text)


class NameWriter:
    """Follows what a reader would take each name to mean, and says so where a line meant other."""

    def __init__(self, kept: Names) -> None:
        self._parameters = dict(kept.for_songs.all_parameters)
        self._notes: dict[str, int | None] = dict(kept.notes)
        self._names: Names | None = None
        # For `_names`: each name that a reader would get wrong, with its kind and its meaning.
        self._differing: dict[tuple[str, str], Parameter | int | None] = {}
        # A macro may bring in a word from any earlier line. They are searched only if need be.
        self._unsearched: list[str] = []
        self._words: set[str] = set()

    def before(self, music: str, names: Names) -> list[str]:
        """The statements that must come before some music, which was read with these names."""
        if names is not self._names:
            self._names, self._differing = names, dict(self._differences(names))
        self._unsearched.append(music)
        if not self._differing:
            return []
        words = set(_WORD.findall("\n".join(self._unsearched)))
        self._words.update(map(name_key, words), map(plain_key, words))
        self._unsearched = []
        return [self._use(*named) for named in list(self._differing) if named[1] in self._words]

    def _differences(
        self, names: Names
    ) -> Iterator[tuple[tuple[str, str], Parameter | int | None]]:
        for name, parameter in names.all_parameters.items():
            if parameter != self._parameters.get(name):
                yield ("controller", name), parameter
        for name in {**names.notes, **self._notes}:
            if names.notes.get(name) != self._notes.get(name):
                yield ("note", name), names.notes.get(name)

    def _use(self, kind: str, name: str) -> str:
        meaning = self._differing.pop((kind, name))
        if isinstance(meaning, Parameter):
            self._parameters[name] = meaning
            return f"use controller {name} {parameter_text(meaning)}"
        self._notes[name] = meaning
        return f"use note {name} {'standard' if meaning is None else meaning}"
