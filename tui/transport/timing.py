"""The IDE's commands for tapping the tempo, swing, and a port's delay."""

import asyncio

from mutui.midi.engine.swing import Swing
from mutui.midi.output import LONGEST_DELAY_MS
from mutui.session.errors import UserError
from mutui.session.host import Host
from mutui.session.playing.beat import TRIPLET_SWING
from mutui.session.playing.outputs import milliseconds
from mutui.session.playing.transport import Transport
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick

_FEELS = (("Light", 0.58), ("Medium", 0.62), ("Triplet", TRIPLET_SWING.share), ("Dotted", 0.75))


def tap(user: Host, transport: Transport) -> None:
    try:
        transport.tap()
    except UserError as error:
        user.tell(str(error), "warning")


async def choose_swing(user: Conversation, transport: Transport) -> None:
    items = [Item(Swing(), "Straight")]
    items += [
        Item(Swing(share, note), f"{feel} {notes}", f"{share:.0%}")
        for note, notes in ((8, "eighths"), (16, "sixteenths"))
        for feel, share in _FEELS
    ]
    if swing := await user.ask(Pick("Swing", items, current=transport.playback.swing)):
        transport.adjust(swing=swing)


async def choose_delay(user: Conversation, transport: Transport) -> None:
    names = list(dict.fromkeys(filter(None, transport.output_names)))
    name = (
        names[0]
        if len(names) == 1
        else await user.ask(Pick("Delay", [Item(one, one) for one in names]))
    )
    question = f"Milliseconds for {name}, up to {LONGEST_DELAY_MS}. Below 0, it sounds earlier."
    if name and (typed := await user.ask_line("Delay", question)):
        if (delay := milliseconds(typed)) is None:
            raise UserError(f"a delay is from -{LONGEST_DELAY_MS} to {LONGEST_DELAY_MS} ms")
        await asyncio.to_thread(transport.set_delay, name, delay)
