"""Importing Textual without its command palette, which mutui never shows."""

import sys
from importlib import import_module
from types import ModuleType

_PALETTE = "textual.command"
# What `textual.app` and `textual.theme` take from it.
_PALETTE_NAMES = (
    "CommandListItem",
    "CommandPalette",
    "DiscoveryHit",
    "Hit",
    "Hits",
    "Provider",
    "SimpleProvider",
)


def import_textual() -> None:
    """The palette would bring a dozen widgets with it. It can still be imported afterwards."""
    stand_in = ModuleType(_PALETTE)
    vars(stand_in).update(dict.fromkeys(_PALETTE_NAMES, object))
    sys.modules.setdefault(_PALETTE, stand_in)
    try:
        import_module("textual.app")
    finally:
        if sys.modules[_PALETTE] is stand_in:
            del sys.modules[_PALETTE]
