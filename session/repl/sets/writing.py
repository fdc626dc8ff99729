"""A set as text."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter, itemgetter

from mutui.lang import Score
from mutui.lang.reading.registry import NOTATIONS, Notation
from mutui.midi import messages
from mutui.midi.messages import channel_of, kind_of
from mutui.session.repl.lines.channels import Channels
from mutui.session.repl.lines.entered import Line
from mutui.session.repl.live.parts import Part
from mutui.session.repl.live.scenes import Scene
from mutui.session.repl.sets.contents import HEADING, VERSION, LiveSet
from mutui.session.repl.sets.names import NameWriter, name_statements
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
    versions = Counter(labels.values())
    for scene in (*kept.scenes.values(), kept.start):
        for part, _ in scene.lineup:
            if part not in labels:
                labels[part] = f"{part.name}/{versions[part.name]}"
                versions[part.name] += 1
    return labels


def _desk(kept: LiveSet) -> Iterator[str]:
    desk = kept.desk
    yield from (f"route {channel} {port}" for channel, port in sorted(desk.routes.items()))
    yield from (f"delay {ms:g} {port}" for port, ms in desk.delays.items() if ms)
    yield from [f"sync {desk.sync}"] if desk.sync else []
    yield from [f"clock {desk.clock}"] if desk.clock else []
    yield from name_statements(kept.names)
    yield from (f"bind {knob_name(knob)} to {target}" for knob, target in kept.bindings.items())


def _music(kept: LiveSet, labels: dict[Part, str]) -> list[str]:
    typist = _Typist(NameWriter(kept.names))
    typed = [part for part in labels if not part.line.includes]
    stops: list[tuple[int, Line | None, Part | None]]
    stops = [(part.serial, part.line.previous, part) for part in typed]
    # A pattern that a loop has taken up must be written, even if it has been cleared since.
    stops += [(*part.renewal, None) for part in typed if part.renewal]
    for _, last, part in sorted(stops, key=itemgetter(0)):
        typist.arrive_at(last)
        if part:
            typist.name_for(part.line)
            typist.write(f"loop {labels[part]}", part.line)
    for part in sorted(labels.keys() - typed, key=attrgetter("serial")):
        typist.write_out(f"loop {labels[part]}", part.line.phrase)
    typist.arrive_at(kept.entered.last)
    typist.choose(kept.entered.notation, kept.entered.channels)
    return typist.statements


class _Typist:
    """Writes the entries in an order that gives each loop just the lines that it was read after."""

    def __init__(self, names: NameWriter) -> None:
        self.statements: list[str] = []
        self._names = names
        # The line that was arrived at, and how many of those up to it have been written.
        self._last: Line | None = None
        self._count = 0
        self._notation: Notation | None = None
        self._channels: str | None = _channel(Channels())

    def arrive_at(self, last: Line | None) -> None:
        undone, added = _way_between(self._last, last)
        if undone:
            self.statements += ["undo"] * undone if undone < self._count else ["clear"]
            self._channels = None
        for line in added:
            self.name_for(line)
            self.write("line", line)
            self._channels = _channel(line.after.channels)
        self._last, self._count = last, self._count - undone + len(added)

    def name_for(self, line: Line) -> None:
        if line.notation is NOTATIONS["nas"]:
            self.statements += self._names.before(line.typed, line.excerpt.names)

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

        self.arrive_at(None)
        self.choose(NOTATIONS["nas"], Channels())
        self._add(head, write_namidi(replace(phrase, tempos=Score.tempos)).text.strip())

    def _add(self, head: str, text: str) -> None:
        first, *more = text.split("\n")
        self.statements += [f"{head} {first}", *(f"  | {row}" if row else "  |" for row in more)]


def _way_between(here: Line | None, there: Line | None) -> tuple[int, list[Line]]:
    """How many lines to undo, and which to add. A set leaves out those that include files."""
    undone, added = 0, []
    while here is not there:
        if here and (not there or here.lines_before >= there.lines_before):
            undone, here = undone + (not here.includes), here.previous
        elif there:
            added.append(there)
            there = there.previous
    return undone, [line for line in reversed(added) if not line.includes]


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
