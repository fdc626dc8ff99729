"""Reading the terminal's bytes, in place of Textual's own parser."""

import codecs
import os
import sys
from collections.abc import Iterable, Iterator
from functools import partial
from time import monotonic
from typing import Any

from textual import events
from textual._parser import Parser
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.message import Message

from mutui.tui.terminal.input import ESCAPE, InputSplitter, Pasted
from mutui.tui.terminal.textual_private.keys import key_of

# Textual's parser types out any longer sequence as text.
_LONGEST_SEQUENCE = 32
_MOST_CELLS_A_SIDE = 2000


class TellsAllKeysApart(Message):
    """The terminal has answered that it speaks kitty's keyboard protocol."""


def ask_about_keys(app: App[Any]) -> None:
    """A terminal that can, answers with `TellsAllKeysApart`. The others say nothing."""
    if app._driver:
        app._driver.write("\x1b[?u")


def read_input_safely() -> None:
    """Call this once the driver is imported. The drivers have no hook for parser or decoder."""
    for name in ("linux_driver", "win32"):
        if driver := sys.modules.get(f"textual.drivers.{name}"):
            vars(driver)["XTermParser"] = InputParser
            vars(driver)["getincrementaldecoder"] = lambda encoding: partial(
                codecs.getincrementaldecoder(encoding), errors="replace"
            )


class InputParser:
    """Stands in for Textual's parser, and passes it one whole key or report at a time."""

    def __init__(self, debug: bool = False) -> None:
        self._splitter = InputSplitter(os.environ)
        self._parser = XTermParser(debug)

    def feed(self, data: str) -> Iterator[Message]:
        return self._messages(self._splitter.feed(data, monotonic()))

    def tick(self) -> Iterator[Message]:
        return self._messages(self._splitter.give_up_waiting(monotonic()))

    def _messages(self, pieces: Iterable[str | Pasted]) -> Iterator[Message]:
        for piece in pieces:
            if isinstance(piece, Pasted):
                yield events.Paste(piece.text)
            elif piece == ESCAPE:
                yield events.Key("escape", ESCAPE)
            elif len(piece) == 2 and piece[1].isprintable():
                typed = piece[1]
                name = f"shift+{typed.lower()}" if typed.isupper() else key_of(typed)
                yield events.Key(f"alt+{name}", typed)
            elif piece.startswith("\x1b[?") and piece.endswith("u"):
                yield TellsAllKeysApart()
            else:
                yield from filter(_is_believable, self._parse(piece))

    def _parse(self, piece: str) -> list[Message]:
        parser = self._parser
        try:
            if len(piece) > _LONGEST_SEQUENCE:
                # Such as several characters at once from an input method.
                return list(parser._sequence_to_key_events(piece))
            if messages := list(parser.feed(piece)):
                return messages
        except (ValueError, ArithmeticError):
            pass  # Its numbers are nonsense.
        # The parser has failed, or waits for more of a sequence that it does not know.
        Parser.__init__(parser)
        return []


def _is_believable(message: Message) -> bool:
    if isinstance(message, events.Resize):
        return all(0 < side <= _MOST_CELLS_A_SIDE for side in message.size)
    return True
