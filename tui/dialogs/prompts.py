"""The commands that are no more than a dialog and its answer."""

from mutui.session.compiling.versions import Versions
from mutui.session.editing.selection import Selection
from mutui.session.errors import UserError
from mutui.session.playing.transport import Transport
from mutui.session.settings.config import remember
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.conversation import Conversation
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.editor.widget import Editor
from mutui.tui.layout.panes import Panes
from mutui.tui.terminal.theming import ThemeChoice


async def go_to_line(user: Conversation, panes: Panes) -> None:
    if answer := await user.ask(Ask("Go to line", validate=_not_a_number)):
        panes.editor.go_to_line(int(answer))
        panes.go_to("editor")


async def go_to_bar(user: Conversation, transport: Transport, selection: Selection) -> None:
    def complaint(answer: str) -> str | None:
        if wrong := _not_a_number(answer):
            return wrong
        try:
            transport.start_of_bar(int(answer))
        except UserError as error:
            return str(error)
        return None

    if answer := await user.ask(Ask("Go to bar", validate=complaint)):
        transport.seek(tick := transport.start_of_bar(int(answer)))
        selection.go_to_tick(tick)


async def tune(user: Conversation, versions: Versions, editor: Editor) -> None:
    await versions.compiled()
    latest = versions.latest
    if not (latest and latest.piece.tunes):
        user.tell("This is not a tune book")
        return
    items = [Item(one, one.title or "Untitled", f"X:{one.number}") for one in latest.piece.tunes]
    if chosen := await user.ask(Pick("Tunes", items, current=latest.piece.tune)):
        editor.go_to(chosen.span.start, revision=latest.revision)
        versions.go_to_cursors_tune()


async def theme(user: Conversation, themes: ThemeChoice) -> None:
    items, current = [(name, name) for name in themes.names], themes.current
    chosen = await user.ask(Pick("Theme", items, current=current, preview=themes.use))
    themes.use(chosen or current)
    if chosen:
        remember(theme=chosen)


def _not_a_number(answer: str) -> str | None:
    return None if answer.strip().isdecimal() and len(answer) < 12 else "Type a number"
