"""The commands that are no more than a dialog and its answer."""

from functools import partial
from typing import TYPE_CHECKING

from textual.widget import Widget

from mutui.session.errors import UserError
from mutui.session.settings.config import remember
from mutui.tui.dialogs.ask import Ask
from mutui.tui.dialogs.pick import Item, Pick
from mutui.tui.keys.key_names import key_names

if TYPE_CHECKING:
    from mutui.tui.app import MutuiApp


async def palette(app: "MutuiApp") -> None:
    def in_view(name: str, view: Widget, action: str) -> None:
        app.panes.show_view(name)
        app.start(view.run_action(action))

    rows = [
        (partial(app.run_command, command.id), command.title, command.keys)
        for command in app.keymap.commands.values()
        if command.id != "palette"
    ]
    rows += [
        (partial(in_view, name, view, found.action), f"{name}: {found.description}", found.key)
        for name, view in app.panes.views.items()
        for found in app.keymap.bindings_of(view)
    ]
    items = [Item(run, title, "  ".join(key_names(keys))) for run, title, keys in rows]
    if run := await app.ask(Pick("Commands", items)):
        run()


async def go_to_line(app: "MutuiApp") -> None:
    if answer := await app.ask(Ask("Go to line", validate=_not_a_number)):
        app.panes.editor.go_to_line(int(answer))
        app.panes.go_to("editor")


async def go_to_bar(app: "MutuiApp") -> None:
    def complaint(answer: str) -> str | None:
        if wrong := _not_a_number(answer):
            return wrong
        try:
            app.transport.start_of_bar(int(answer))
        except UserError as error:
            return str(error)
        return None

    if answer := await app.ask(Ask("Go to bar", validate=complaint)):
        app.transport.seek(app.transport.start_of_bar(int(answer)))


async def theme(app: "MutuiApp") -> None:
    def use(name: str) -> None:
        app.theme = name

    before, items = app.theme, [(name, name) for name in app.available_themes]
    chosen = await app.ask(Pick("Theme", items, current=before, preview=use))
    use(chosen or before)
    if chosen:
        remember(theme=chosen)


def show_help(app: "MutuiApp") -> None:
    from mutui.tui.keys.help import Help  # Rich's Markdown is slow to import.

    panes = {**app.panes.views, "the REPL": app.panes.repl.input}
    app.push_screen(Help(app.keymap, panes, app.files.document.notation))


def _not_a_number(answer: str) -> str | None:
    return None if answer.strip().isdecimal() and len(answer) < 12 else "Type a number"
