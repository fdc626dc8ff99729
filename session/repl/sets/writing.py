"""A set as text."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from operator import attrgetter

from mutui.lang import Score
from mutui.lang.reading.registry import NOTATIONS, Notation
from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of
from mutui.session.repl.lines.channels import Channels
from mutui.session.repl.lines.entered import Line
from mutui.session.repl.live.loops import Part
from mutui.session.repl.live.scenes import Scene
from mutui.session.repl.sets.contents import HEADING, VERSION, LiveSet
from mutui.session.settings.bindings import knob_name


def set_text(kept: LiveSet) -> str:
    labels = labelled_parts(kept)
    scenes = [(f"scene {name}", scene) for name, scene in kept.scenes.items()]
    paragraphs = [
        [f"{HEADING} {VERSION}"],
        list(_desk(kept)),
        _music(kept, labels),
        *(
            [heading, *(f"  {statement}" for statement in _scene(scene, labels))]
            for heading, scene in (*scenes, ("start", kept.start))
        ),
        ["end"],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines) + "\n"


def labelled_parts(kept: LiveSet) -> dict[Part, str]:
    """A loop's present version goes by its name, and the others by `bass/1`, `bass/2`…"""
    labels = {part: part.name for part in kept.parts}
    for scene in (*kept.scenes.values(), kept.start):
        for part, _ in scene.lineup:
            number = sum(other.name == part.name for other in labels)
            labels.setdefault(part, f"{part.name}/{number}")
    return labels


def _desk(kept: LiveSet) -> Iterator[str]:
    desk = kept.desk
    yield from (f"route {channel} {port}" for channel, port in sorted(desk.routes.items()))
    yield from (f"delay {ms:g} {port}" for port, ms in desk.delays.items() if ms)
    yield from [f"sync {desk.sync}"] if desk.sync else []
    yield from [f"clock {desk.clock}"] if desk.clock else []
    yield from (f"controller {name} {number}" for name, number in kept.controllers.items())
    yield from (f"bind {knob_name(knob)} to {target}" for knob, target in kept.bindings.items())


def _music(kept: LiveSet, labels: dict[Part, str]) -> list[str]:
    typist = _Typist()
    for part in sorted(labels, key=attrgetter("line.includes", "serial")):
        if part.line.includes:
            typist.write_out(f"loop {labels[part]}", part.line.phrase)
        else:
            typist.arrive_at(part.context)
            typist.write(f"loop {labels[part]}", part.line)
    typist.arrive_at(kept.entered.lines)
    typist.choose(kept.entered.notation, kept.entered.channels)
    return typist.statements


class _Typist:
    """Writes the entries in an order that gives each loop just the lines that it was read after."""

    def __init__(self) -> None:
        self.statements: list[str] = []
        self._lines: list[Line] = []
        self._notation: Notation | None = None
        self._channels: str | None = _channel(Channels())

    def arrive_at(self, lines: Sequence[Line]) -> None:
        lines = [line for line in lines if not line.includes]
        pairs = zip(self._lines, lines, strict=False)
        shared = len(list(takewhile(lambda pair: pair[0] is pair[1], pairs)))
        if extra := len(self._lines) - shared:
            self.statements += ["undo"] * extra if shared else ["clear"]
            self._channels = None
        for line in lines[shared:]:
            self.write("line", line)
            self._channels = _channel(line.after.channels)
        self._lines = lines

    def choose(self, notation: Notation, channels: Channels) -> None:
        if notation is not self._notation:
            self.statements.append(f"lang {notation.name}")
        if _channel(channels) != self._channels:
            self.statements.append(_channel(channels))
        self._notation, self._channels = notation, _channel(channels)

    def write(self, head: str, line: Line) -> None:
        self.choose(line.notation, line.before.channels)
        for answer in line.excerpt.answers:
            self._add("answer", answer)
        self._add(head, line.typed)

    def write_out(self, head: str, phrase: Score) -> None:
        from mutui.lang.namidi.writer import write_namidi

        self.arrive_at([])
        self.choose(NOTATIONS["nas"], Channels())
        self._add(head, write_namidi(replace(phrase, tempos=Score.tempos)).text.strip())

    def _add(self, head: str, text: str) -> None:
        first, *more = text.split("\n")
        self.statements += [f"{head} {first}", *(f"  | {row}" if row else "  |" for row in more)]


def _channel(channels: Channels) -> str:
    if channels.chosen is None:
        return "channel auto"
    named = _numbers(channels.named)
    return f"channel {channels.chosen}" + (f" except {named}" if named else "")


def _scene(scene: Scene, labels: dict[Part, str]) -> Iterator[str]:
    yield f"tempo {scene.bpm:g}"
    for part, mix in scene.lineup:
        transposed = f" transpose {mix.transpose}" if mix.transpose else ""
        yield f"play {labels[part]}{' muted' * mix.muted}{' soloed' * mix.soloed}{transposed}"
    if not scene.swing.is_straight:
        yield f"swing {scene.swing.share * 100:g} {scene.swing.note}"
    yield from [f"transpose {scene.transpose}"] if scene.transpose else []
    yield from [f"mute {_numbers(scene.muted)}"] if scene.muted else []
    yield from [f"solo {_numbers(scene.soloed)}"] if scene.soloed else []
    for (channel, number), value in scene.faders.items():
        yield f"fader {number} {value} on {channel}"
    for message in scene.settings:
        match kind_of(message):
            case messages.PROGRAM:
                yield f"program {message[1] + 1} on {channel_of(message)}"
            case messages.CONTROLLER:
                yield f"cc {message[1]} {message[2]} on {channel_of(message)}"
            case messages.SYSEX:
                yield f"sysex {message.hex(' ').upper()}"


def _numbers(channels: frozenset[int]) -> str:
    return " ".join(map(str, sorted(channels)))
