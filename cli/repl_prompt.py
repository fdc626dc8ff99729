"""`mutui repl` at a terminal."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from prompt_toolkit import PromptSession, print_formatted_text
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import FormattedText
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.search import accept_search
from rich.cells import cell_len, set_cell_size

from mutui.cli.output_options import ENDING_SIGNALS
from mutui.cli.repl_front_end import StandAlone
from mutui.cli.repl_style import ReplLexer, prompt_style
from mutui.cli.terminal import complain
from mutui.lang.text import printable
from mutui.midi.engine.protocol import Notice, Report
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.session import Repl
from mutui.session.theme_library import choose_theme, theme_library

_STATE_SIGNS = {"playing": "▶", "paused": "‖", "stopped": "■"}
_MENU_ROWS = 5


class Prompt:
    def __init__(self, repl: Repl, front_end: StandAlone) -> None:
        self._repl = repl
        self._front_end = front_end
        theme, problem = choose_theme(theme_library(), repl.config.theme)
        if problem:
            complain(problem, "warning")
        self._style = prompt_style(theme)
        has_true_colour = os.environ.get("COLORTERM") in ("truecolor", "24bit")
        self._depth = ColorDepth.from_env() or (ColorDepth.TRUE_COLOR if has_true_colour else None)
        self._shown_status = ""
        front_end.options = replace(front_end.options, ask=_ask)
        self._session: PromptSession[str] = PromptSession(
            lambda: [("class:prompt", repl.prompt)],
            multiline=True,
            prompt_continuation=lambda width, *_: [("class:prompt", "… ".rjust(width))],
            lexer=ReplLexer(repl),
            completer=_Completer(repl),
            complete_while_typing=False,
            reserve_space_for_menu=_MENU_ROWS,
            history=InMemoryHistory(repl.history.entries),
            key_bindings=self._keys(),
            bottom_toolbar=self._status,
            style=self._style,
            color_depth=self._depth,
        )

    def run(self) -> None:
        repl = self._repl
        repl.transport.listeners.append(self._take_report)
        self._show(reply("echo", f"{repl.greeting} Ctrl+C silences, Ctrl+D leaves."))
        repl.find_ports()
        with _keys_kept_as_typed(signals=False), suppress(EOFError):
            while not self._front_end.has_quit:
                try:
                    self._enter(self._read())
                except KeyboardInterrupt:
                    repl.drop_question()
                    repl.transport.panic()

    def _read(self) -> str:
        """A signal ends the prompt from within its event loop, not in the middle of some task."""
        app, caught = self._session.app, list[int]()

        def end_if_caught() -> None:
            if caught and app.future and not app.future.done():
                app.exit(exception=EOFError)

        def catch(number: int, _: object) -> None:
            caught.append(number)
            if app.loop:
                app.loop.call_soon_threadsafe(end_if_caught)

        handlers = {number: signal.signal(number, catch) for number in ENDING_SIGNALS}
        try:
            return self._session.prompt(pre_run=end_if_caught)
        finally:
            for number, handler in handlers.items():
                signal.signal(number, handler)
            if caught:
                signal.raise_signal(caught[0])

    def _enter(self, text: str) -> None:
        self._repl.history.add(text)
        self._repl.width = self._width
        # Ctrl+C can break off a long compilation or export.
        with _keys_kept_as_typed(signals=True):
            answers = self._repl.enter(text)
        for answer in answers:
            self._show(answer)

    @property
    def _width(self) -> int:
        return self._session.output.get_size().columns

    def _keys(self) -> KeyBindings:
        keys = KeyBindings()

        @keys.add("enter")
        def enter(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if event.app.layout.is_searching:
                accept_search()
            elif self._repl.is_unfinished(buffer.text):
                buffer.newline(copy_margin=False)
            else:
                buffer.validate_and_handle()

        @keys.add("escape", "enter")
        def new_line(event: KeyPressEvent) -> None:
            event.current_buffer.newline()

        return keys

    def _status(self) -> str:
        repl, transport = self._repl, self._repl.transport
        status, ports = transport.status, transport.status.connections
        position = "{}:{}".format(*transport.score.bars.position(transport.tick))
        parts = [
            transport.score.length and f"{_STATE_SIGNS.get(status.state, '●')} {position}",
            repl.tempo_sign,
            f"ch {repl.channel}",
            transport.playback.transpose and f"{transport.playback.transpose:+} st",
            status.loops and f"loops: {' '.join(status.loops)}",
            transport.playback.clock and "clock",
            repl.profile and repl.profile.name,
            f"out: {ports.output or 'none'}",
            ports.input and f"in: {ports.input}",
            ports.problem.partition("\n")[0],
        ]
        line = printable(" " + "  ".join(part for part in parts if isinstance(part, str) and part))
        return set_cell_size(line, self._width - 1)

    def _take_report(self, report: Report) -> None:
        if isinstance(report, Notice):
            kind = "info" if report.severity == "information" else report.severity
            self._show(reply(kind, report.text))
        elif (status := self._status()) != self._shown_status:
            self._shown_status = status
            self._session.app.invalidate()

    def _show(self, answer: Reply) -> None:
        kind, text, place = answer
        parts = []
        if place:
            # Indented like the prompt, so that it stands right below what was typed.
            margin = " " * cell_len(self._repl.prompt)
            line, start, end, _ = place.cropped(max(20, self._width - len(margin) - 1))
            marks = " " * cell_len(line[:start]) + "^" * max(1, cell_len(line[start:end]))
            parts += [("", f"{margin}{line}\n"), (f"class:{kind}", f"{margin}{marks}\n")]
        label = f"{kind}: " if kind in ("error", "warning") else ""
        parts.append((f"class:{kind}", label + text))
        print_formatted_text(FormattedText(parts), style=self._style, color_depth=self._depth)


class _Completer(Completer):
    def __init__(self, repl: Repl) -> None:
        self._repl = repl

    def get_completions(self, document: Document, _: CompleteEvent) -> Iterator[Completion]:
        for label, text, replaced, kind in self._repl.completions(
            document.current_line_before_cursor
        ):
            yield Completion(text, -replaced, printable(label), printable(kind))


def _ask(question: str) -> str | None:
    """For a song that `:load` opens."""
    try:
        return PromptSession[str]().prompt(f"{printable(question).strip() or 'value:'} ") or None
    except EOFError:
        return None


@contextmanager
def _keys_kept_as_typed(signals: bool) -> Iterator[None]:
    """Between two prompts the terminal would echo what is typed ahead, and swallow a Ctrl+D.

    Without `signals`, a second Ctrl+C waits for the next prompt and cannot break into the first.
    """
    if sys.platform == "win32":
        yield
        return
    import termios
    from tty import CC, LFLAG

    before, mode = termios.tcgetattr(sys.stdin), termios.tcgetattr(sys.stdin)
    mode[LFLAG] &= ~(termios.ECHO | termios.ICANON | termios.ISIG)
    mode[LFLAG] |= termios.ISIG if signals else 0
    mode[CC][termios.VMIN], mode[CC][termios.VTIME] = 1, 0
    try:
        termios.tcsetattr(sys.stdin, termios.TCSANOW, mode)
        yield
    finally:
        with suppress(termios.error):
            termios.tcsetattr(sys.stdin, termios.TCSANOW, before)
