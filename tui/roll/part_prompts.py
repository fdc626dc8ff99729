"""The questions about a part: its instrument, its name and its output."""

import asyncio

from mutui.lang.score.general_midi import PROGRAMS, family_of
from mutui.lang.score.model import DRUM_CHANNEL
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import BUILTIN
from mutui.midi.sound.soundfonts import installed_soundfonts
from mutui.session.editing.part_edits import DRUMS, KITS, PartEdits
from mutui.session.errors import UserError
from mutui.session.workspace import Workspace
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.layout.panes import Panes

# In the list of programs, which count from 1.
_DRUM_KIT = 0


class PartPrompts:
    def __init__(self, space: Workspace, panes: Panes, user: Conversation) -> None:
        self._parts = PartEdits(space.edit_queue, space.versions, space.transport)
        self._space, self._panes, self._user = space, panes, user

    async def add(self) -> None:
        await self._settled()
        parts, free = self._parts, self._parts.free_channel()
        items = [Item(_DRUM_KIT, f"    {DRUMS}", "kit")] * (DRUM_CHANNEL not in parts.index.parts)
        if not (items := items + _instruments() * bool(free)):
            raise UserError("Every channel has a part already")

        def sound(program: int) -> None:
            parts.try_program(free if free and program else DRUM_CHANNEL, program or 1)

        program = await self._user.ask(Pick("Add a part", items, preview=sound))
        if free:
            parts.end_trial(free)
        if program is None or (name := await self._name(PROGRAMS.get(program, DRUMS))) is None:
            return
        channel = parts.add(name, program or None)
        self._panes.show_view("Roll")
        parts.queue.in_turn(lambda: self._show(channel))

    async def rename(self) -> None:
        if channel := await self._channel():
            name = await self._name(self._parts.name(channel))
            if name is not None:
                self._parts.rename(channel, name)

    async def choose_instrument(self) -> None:
        if not (channel := await self._channel()):
            return
        parts = self._parts
        items = [Item(*kit) for kit in KITS.items()] if parts.is_drums(channel) else _instruments()
        question = Pick(
            f"Instrument of {self._title(channel)}",
            items,
            current=parts.program(channel),
            preview=lambda program: parts.try_program(channel, program),
        )
        if program := await self._user.ask(question):
            parts.choose_program(channel, program)
        parts.queue.in_turn(lambda: parts.end_trial(channel))

    async def choose_output(self) -> None:
        if not (channel := await self._channel()):
            return
        ports = await asyncio.to_thread(self._space.transport.ports)
        fonts = await asyncio.to_thread(installed_soundfonts)
        items = [
            Item("", "The main output"),
            *(
                Item(one.lasting_name(ports.outputs), one.name, "port")
                for one in ports.outputs
                if not one.is_loopback
            ),
            *(Item(name, name, "SoundFont") for name in dict.fromkeys(one.stem for one in fonts)),
        ]
        current = dict(self._parts.index.score.synths).get(channel, "")
        question = Pick(f"Output of {self._title(channel)}", items, current=current)
        if (synth := await self._user.ask(question)) is not None:
            self._parts.choose_output(channel, synth)
            is_font = any(one.stem == synth for one in fonts)
            if synth and (winner := _overruling(self._space.transport.wiring, channel, is_font)):
                self._user.tell(f"That is not heard while {winner} is given", "warning")

    def _show(self, channel: int) -> None:
        if not self._parts.queue.outcome.is_refusal:
            self._panes.roll.show_channel(channel)

    async def _settled(self) -> None:
        """The questions are about the song as it is after the edits that have been asked for."""
        while not self._parts.queue.is_idle:
            await asyncio.sleep(0.01)
        await self._space.versions.compiled()

    async def _name(self, offered: str) -> str | None:
        answer = await self._user.ask(Ask("The part's name", value=offered))
        return answer and " ".join(answer.split())

    def _title(self, channel: int) -> str:
        return self._parts.name(channel) or f"channel {channel}"

    async def _channel(self) -> int | None:
        """The mixer's row, the part that is shown alone or the chosen note's. Or else ask."""
        await self._settled()
        panes, parts, lead = self._panes, self._parts, self._space.selection.lead
        if not (channels := parts.index.parts):
            raise UserError("There is no part yet; add one first")
        meant = panes.mixer.channel if panes.mixer.has_focus else panes.roll.channel
        if (meant := meant or (lead and lead.channel)) in channels or len(channels) == 1:
            return meant if meant in channels else channels[0]
        items = [
            Item(one, f"{one:>2} {parts.name(one)}", parts.instrument(one)) for one in channels
        ]
        return await self._user.ask(Pick("Which part?", items))


def _overruling(wiring: Wiring, channel: int, is_soundfont: bool) -> str:
    """What of the command line or the configuration wins over the song's own choice."""
    if channel in wiring.routes:
        return f"a route for channel {channel}"
    if wiring.port_overrules_song and not (is_soundfont and wiring.port == BUILTIN):
        return "--port"
    return "one SoundFont for everything" if is_soundfont and wiring.soundfont else ""


def _instruments() -> list[Item[int]]:
    return [Item(one, f"{one:>3} {name}", family_of(one)) for one, name in PROGRAMS.items()]
