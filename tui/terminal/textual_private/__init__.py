"""Every use of Textual's private parts. Check them at each new version of it."""

from mutui.tui.terminal.textual_private.colours import Filter, Restyling
from mutui.tui.terminal.textual_private.compositor import TOP_LAYER, SparingScreen
from mutui.tui.terminal.textual_private.faults import fault_of
from mutui.tui.terminal.textual_private.input_parser import (
    InputParser,
    TellsAllKeysApart,
    ask_about_keys,
    read_input_safely,
)
from mutui.tui.terminal.textual_private.keys import bind_before_widgets, key_of
from mutui.tui.terminal.textual_private.patching import Patch, patch_now, patch_soon
from mutui.tui.terminal.textual_private.text_area import BareTextArea

__all__ = [
    "TOP_LAYER",
    "BareTextArea",
    "Filter",
    "InputParser",
    "Patch",
    "Restyling",
    "SparingScreen",
    "TellsAllKeysApart",
    "ask_about_keys",
    "bind_before_widgets",
    "fault_of",
    "key_of",
    "patch_now",
    "patch_soon",
    "read_input_safely",
]
