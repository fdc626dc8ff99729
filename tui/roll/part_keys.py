"""The keys for the commands about a part, which the roll and the mixer both have."""

from textual.binding import Binding

from mutui.tui.widgets.painted_widget import key

_COMMANDS = (
    ("A", "add_part", "Add a part"),
    ("P", "part_instrument", "The part's instrument"),
    ("N", "part_name", "The part's name"),
    ("O", "part_output", "The part's output"),
)


def part_keys(pane: str) -> list[Binding]:
    return [
        key(letter, f"app.command({name!r})", title, f"{pane}.{name}")
        for letter, name, title in _COMMANDS
    ]
