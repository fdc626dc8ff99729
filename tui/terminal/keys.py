"""Which keys reach mutui in the user's terminal, and under which names."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from textual.keys import key_to_character

from mutui.tui.keys.key_names import PUNCTUATION
from mutui.tui.terminal.input import shifted_f_keys
from mutui.tui.terminal.textual_private.keys import key_of


class _Keeper(NamedTuple):
    """A program that, by default, takes some keys for itself or never sends them."""

    name: str
    variable: str
    value: str
    keys: str


_KEEPERS = (
    _Keeper("tmux", "TMUX", "", r"ctrl\+b"),
    _Keeper("VS Code", "TERM_PROGRAM", "vscode", r"ctrl\+[efgjkpq]|f(1|3|5|6|11)|shift\+f[356]"),
    _Keeper(
        "Terminal.app",
        "TERM_PROGRAM",
        "Apple_Terminal",
        r"f11|shift\+f[1-4]|(ctrl|ctrl\+shift|alt\+shift)\+(left|right|up|down)|alt\+(up|down)",
    ),
    _Keeper("GNOME Terminal", "GNOME_TERMINAL_SCREEN", "", r"f1[01]?|ctrl\+shift\+(up|down)"),
    _Keeper(
        "Windows Terminal",
        "WT_SESSION",
        "",
        r"f11|ctrl\+v|alt\+(shift\+)?(left|right|up|down)|ctrl\+shift\+(up|down)",
    ),
)
# The key that most terminals send in place of another.
_SENT_AS = {
    "ctrl+space": "ctrl+@",
    "ctrl+at": "ctrl+@",
    "ctrl+slash": "ctrl+underscore",
}
_NAVIGATION = r"f\d+|left|right|up|down|home|end|pageup|pagedown|insert|delete"
# All that a terminal can send without kitty's keyboard protocol. Alt+B and F are read as arrows.
_CLASSIC = re.compile(
    rf"[^+]+|(alt\+)?(ctrl\+)?(shift\+)?({_NAVIGATION})|shift\+tab|alt\+shift\+[a-z]"
    r"|alt\+(?!(enter|tab|escape|backspace|b|f)$)[^+]+"
    r"|ctrl\+([a-gj-ln-z@]|backslash|right_square_bracket|circumflex_accent|underscore)"
)
_OTHER_NAMES = {"return": "enter", "esc": "escape"}


def spelled_as_textual_does(key: str) -> str:
    """`Shift+Ctrl+]` as `ctrl+shift+right_square_bracket`, and `shift+a` as `A`."""
    if len(key) == 1:
        return key_of(key)
    *modifiers, last = re.split(r"\+(?=.)", key.lower())
    if modifiers == ["shift"] and len(last) == 1 and last.isalpha():
        return last.upper()
    last = key_of(last) if len(last) == 1 else _OTHER_NAMES.get(last, last)
    return "+".join([*sorted(set(modifiers)), last])


def is_typed(key: str) -> bool:
    character = key_to_character(key)
    return key in PUNCTUATION or bool(character and character.isprintable())


class TerminalKeys:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self._keepers = [
            keeper
            for keeper in _KEEPERS
            if (value := environment.get(keeper.variable)) and keeper.value in ("", value)
        ]
        self._sent_as = _SENT_AS | {
            f"f{sent}": f"shift+f{meant}" for sent, meant in shifted_f_keys(environment).items()
        }

    def arrivals(self, key: str) -> list[str]:
        """The names under which a key may arrive."""
        return [key, self._sent_as[key]] if key in self._sent_as else [key]

    def keeper(self, key: str) -> str:
        """The name of the program that does not pass this key on, if there is one."""
        return next((one.name for one in self._keepers if re.fullmatch(one.keys, key)), "")

    def needs_kitty_protocol(self, key: str) -> bool:
        return not _CLASSIC.fullmatch(self.arrivals(key)[-1])
