"""The terminal under the REPL's prompt: its modes, its signals, and whatever bytes it sends."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app_session
from prompt_toolkit.document import Document
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys

from mutui.cli.foreground import in_background
from mutui.cli.job_control import SUSPENDING_SIGNALS, JobControl
from mutui.cli.output_options import ENDING_SIGNALS

if sys.platform != "win32":
    import termios
    from tty import CC, IFLAG, LFLAG

_CTRL_C, _END_OF_PASTE = "\x03", "\x1b[201~"


class _Interrupted(Exception):
    """Ends a prompt for a signal, or for Ctrl+Z."""


class ReplTerminal:
    def __init__(self, job: JobControl) -> None:
        self._job = job
        job.reads_keys = True
        if sys.platform != "win32":
            # If mutui was started with `&`, this call waits for `fg`. Before that, the terminal has
            # the settings of the shell's line editor, which are not the ones to keep.
            termios.tcdrain(sys.stdin)
            shells_mode = termios.tcgetattr(sys.stdin)
            job.lend_terminal = lambda: _mode(shells_mode)
            _take_any_bytes()

    def keys(self) -> KeyBindings:
        """The key bindings that every session given to `read` must have."""
        keys = KeyBindings()

        @keys.add("c-z", filter=bool(SUSPENDING_SIGNALS))
        def suspend(event: KeyPressEvent) -> None:
            event.app.erase_when_done = True
            event.app.exit(exception=_Interrupted)

        @keys.add(Keys.Vt100MouseEvent)
        def ignore(_: KeyPressEvent) -> None:
            """No mouse reports were asked for, and prompt-toolkit raises on a garbled one."""

        return keys

    def read(self, session: PromptSession[str], draft: str = "") -> str:
        """Read an entry. What was half typed at Ctrl+Z is there again after `fg`."""
        typed = Document(draft)
        while True:
            caught: list[int] = []
            try:
                return self._prompt(session, typed, caught)
            except _Interrupted:
                typed = session.default_buffer.document
                if not caught:
                    # Ctrl+Z came as a key, so the terminal did not suspend the job.
                    self._job.suspend(whole_job=True)
            finally:
                for number in dict.fromkeys(caught):
                    signal.raise_signal(number)

    def _prompt(self, session: PromptSession[str], typed: Document, caught: list[int]) -> str:
        """A signal ends the prompt from within its event loop, not in the middle of some task."""
        app = session.app

        def end_if_caught() -> None:
            if caught and app.future and not app.future.done():
                app.erase_when_done = caught[0] in SUSPENDING_SIGNALS
                app.exit(exception=_Interrupted)

        def catch(number: int, _: object) -> None:
            caught.append(number)
            if number in SUSPENDING_SIGNALS:
                # If the shell has taken the terminal back, ending the prompt will stop us.
                self._job.silence()
            if app.loop:
                app.loop.call_soon_threadsafe(end_if_caught)

        app.erase_when_done = False
        numbers = (*ENDING_SIGNALS, *SUSPENDING_SIGNALS)
        handlers = {number: signal.signal(number, catch) for number in numbers}
        try:
            return session.prompt(default=typed, pre_run=end_if_caught)
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)


@contextmanager
def keys_kept_as_typed(signals: bool) -> Iterator[None]:
    """Between two prompts the terminal would echo what is typed ahead, and swallow a Ctrl+D.

    Without `signals`, a second Ctrl+C waits for the next prompt and cannot break into the first.
    """
    if sys.platform == "win32":
        yield
        return
    mode = termios.tcgetattr(sys.stdin)
    mode[LFLAG] &= ~(termios.ECHO | termios.ICANON | termios.ISIG)
    mode[LFLAG] |= termios.ISIG if signals else 0
    # Ctrl+S searches at the prompt. A moment earlier, it would freeze the output.
    mode[IFLAG] &= ~termios.IXON
    mode[CC][termios.VMIN], mode[CC][termios.VTIME] = 1, 0
    with _mode(mode):
        yield


if sys.platform != "win32":

    @contextmanager
    def _mode(mode: list[Any]) -> Iterator[None]:
        def switch_to(mode: list[Any]) -> None:
            # In the background this would stop us, even on the way out after `kill %1`.
            if not in_background(sys.stdin):
                with suppress(termios.error):
                    termios.tcsetattr(sys.stdin, termios.TCSANOW, mode)

        before = termios.tcgetattr(sys.stdin)
        try:
            switch_to(mode)
            yield
        finally:
            switch_to(before)

    def _take_any_bytes() -> None:
        """A byte that is no character becomes U+FFFD, and Ctrl+C ends a paste that has no end."""
        from prompt_toolkit.input.posix_utils import PosixStdinReader
        from prompt_toolkit.input.vt100 import Vt100Input

        keyboard = get_app_session().input
        assert isinstance(keyboard, Vt100Input)
        parser = keyboard.vt100_parser

        class Reader(PosixStdinReader):
            def read(self, count: int = 1024) -> str:
                text = super().read(count)
                is_stuck = text == _CTRL_C and getattr(parser, "_in_bracketed_paste", False)
                return _END_OF_PASTE + text if is_stuck else text

        keyboard.stdin_reader = Reader(keyboard.fileno(), "replace", sys.stdin.encoding)
