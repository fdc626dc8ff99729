"""Importing Textual without the parts that it insists on and mutui never uses."""

import sys
from importlib import import_module
from types import ModuleType

# What `textual.app` and `textual.theme` take from the module of Textual's command palette.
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
    """Its palette, with the widgets that this brings, and asyncio's TLS are a tenth of the time.

    Call this before anything else imports Textual. Both can still be imported afterwards.
    """
    palette = ModuleType("textual.command")
    vars(palette).update(dict.fromkeys(_PALETTE_NAMES, object))
    # With None there, importing fails, and asyncio does without.
    stand_ins = {"textual.command": palette, "ssl": None}
    stand_ins = {name: module for name, module in stand_ins.items() if name not in sys.modules}
    sys.modules.update(stand_ins)  # type: ignore[arg-type]
    try:
        import_module("textual.app")
    finally:
        for name in stand_ins:
            del sys.modules[name]
