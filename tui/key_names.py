"""Keys as people write them."""

_KEY_NAMES = {
    "right_square_bracket": "]",
    "left_square_bracket": "[",
    "slash": "/",
    "comma": ",",
    "full_stop": ".",
    "plus": "+",
    "minus": "-",
    "left": "←",
    "right": "→",
    "up": "↑",
    "down": "↓",
    "pageup": "PgUp",
    "pagedown": "PgDn",
}
# What some terminals send for the key before them in a binding.
_ALIASES = ("f17", "ctrl+underscore", "ctrl+@", "equals_sign")


def key_names(keys: str) -> list[str]:
    """`ctrl+r` as `Ctrl+R`."""

    def name(key: str) -> str:
        parts = (_KEY_NAMES.get(part, part.capitalize()) for part in key.split("+"))
        return key if len(key) == 1 else "+".join(parts)

    return [name(key) for key in keys.split(",") if key and key not in _ALIASES]
