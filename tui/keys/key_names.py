"""Keys as people write them."""

from string import punctuation

from mutui.tui.terminal.textual_private.keys import key_of

PUNCTUATION = {key_of(character): character for character in punctuation}
_KEY_NAMES = PUNCTUATION | {
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "pageup": "PgUp",
    "pagedown": "PgDn",
}
# Other names for a key, such as F17 for Shift+F5. They are bound too, but not shown.
_ALIASES = ("f13", "f17", "ctrl+underscore", "ctrl+@", "equals_sign", "ctrl+4")


def key_names(keys: str) -> list[str]:
    """`ctrl+r` as `Ctrl+R`, and `ctrl+k s`, one key after another, as `Ctrl+K s`."""
    every = [key for key in keys.split(",") if key]
    shown = [key for key in every if key not in _ALIASES] or every
    return [" ".join(map(_name, key.split(" "))) for key in shown]


def _name(key: str) -> str:
    parts = (_KEY_NAMES.get(part, part.capitalize()) for part in key.split("+"))
    return key if len(key) == 1 else "+".join(parts)
