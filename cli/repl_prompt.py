"""`mutui repl` at a terminal."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from prompt_toolkit import PromptSession, print_formatted_text
from prompt_toolkit.application import get_app_session
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import FormattedText
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.search import accept_search
from rich.cells import cell_len, set_cell_size

from mutui.cli.job_control import JobControl
from mutui.cli.repl_front_end import StandAlone
from mutui.cli.repl_style import ReplLexer, prompt_style
from mutui.cli.repl_terminal import ReplTerminal, keys_kept_as_typed
from mutui.cli.terminal import complain
from mutui.lang.reading.text import printable
from mutui.midi.engine.protocol import LoopMix, Notice, Report
from mutui.session.faults import fault_message
from mutui.session.playing.beat import swing_sign, sync_sign
from mutui.session.repl.replies import Reply, reply
from mutui.session.repl.session import Repl
from mutui.session.settings.theme_library import choose_theme, theme_library

_STATE_SIGNS = {"playing": "▶", "paused": "‖", "stopped": "■", "waiting": "▷"}
_MENU_ROWS = 5


class Prompt:
    def __init__(self, repl: Repl, front_end: StandAlone, job: JobControl) -> None:
        self._terminal = ReplTerminal(job)
        self._repl = repl
        self._front_end = front_end
        theme, problem = choose_theme(theme_library(), repl.config.theme)
        if problem:
            complain(problem, "warning")
        has_true_colour = os.environ.get("COLORTERM") in ("truecolor", "24bit")
        self._depth = ColorDepth.from_env() or (ColorDepth.TRUE_COLOR if has_true_colour else None)
        depth = self._depth or get_app_session().output.get_default_color_depth()
        self._style = prompt_style(theme, has_256_colours=depth is ColorDepth.DEPTH_8_BIT)
        self._shown_status = ""
        front_end.options = replace(front_end.options, ask=self._ask)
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
        repl.warm_up()
        if left_behind := repl.keeper.keep_copy():
            self._show(reply("warning", left_behind))
        with keys_kept_as_typed(signals=False), suppress(EOFError):
            while not self._front_end.has_quit:
                try:
                    self._enter(self._terminal.read(self._session, repl.take_draft()))
                except KeyboardInterrupt:
                    repl.drop_question()
                    repl.knobs.learn(None)
                    repl.transport.panic()
        repl.keeper.close(is_wanted_end=True)

    def _ask(self, question: str) -> str | None:
        """Ask the user a question that comes from a song that `:load` opens."""
        message = f"{printable(question).strip() or 'value:'} "
        session = PromptSession[str](message, key_bindings=self._terminal.keys())
        try:
            return self._terminal.read(session) or None
        except EOFError:
            return None

    def _enter(self, text: str) -> None:
        self._repl.history.add(text)
        self._repl.width = self._width
        # Ctrl+C can break off a long compilation or export.
        with keys_kept_as_typed(signals=True):
            try:
                answers = self._repl.enter(text)
            except Exception as error:
                # A fault of ours must not stop the loops.
                answers = [reply("error", fault_message("in the REPL", error))]
        for answer in answers:
            self._show(answer)

    @property
    def _width(self) -> int:
        return self._session.output.get_size().columns

    def _keys(self) -> KeyBindings:
        keys = self._terminal.keys()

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

        @keys.add("c-t")
        def tap(event: KeyPressEvent) -> None:
            if not (self._repl.is_asking or self._repl.transport.status.sync):
                self._repl.enter(":tap")

        return keys

    def _status(self) -> str:
        repl, transport = self._repl, self._repl.transport
        status, ports = transport.status, transport.status.connections
        position = "{}:{}".format(*transport.score.bars.position(transport.tick))
        parts = [
            transport.score.length and f"{_STATE_SIGNS.get(status.state, '●')} {position}",
            repl.tempos.sign,
            sync_sign(status.sync),
            swing_sign(transport.playback.swing),
            f"ch {repl.synth.channel}",
            transport.playback.transpose and f"{transport.playback.transpose:+} st",
            status.loops and f"loops: {self._loop_signs(status.loops)}",
            transport.playback.learning and "learning…",
            transport.playback.clock and "clock",
            status.dumped is not None and f"SysEx {status.dumped:.0%}",
            repl.synth.profile and repl.synth.profile.name,
            f"out: {ports.output or 'none'}",
            ports.input and f"in: {ports.input}",
            ports.problem and ports.problem.summary,
        ]
        line = printable(" " + "  ".join(part for part in parts if isinstance(part, str) and part))
        return set_cell_size(line, self._width - 1)

    def _loop_signs(self, names: tuple[str, ...]) -> str:
        """A muted loop is in brackets, and a soloed one has a star."""
        mixes = {part.name: mix for part, mix in self._repl.loops.on_show}
        signs = ((name, mixes.get(name, LoopMix())) for name in names)
        return " ".join(
            f"{name}*" if mix.soloed else f"({name})" if mix.muted else name for name, mix in signs
        )

    def _take_report(self, report: Report) -> None:
        if isinstance(report, Notice):
            kind = "info" if report.severity == "information" else report.severity
            self._show(reply(kind, report.text))
        elif (status := self._status()) != self._shown_status:
            self._shown_status = status
            # From this thread, `invalidate` would raise if Enter ended the prompt meanwhile.
            if loop := self._session.app.loop:
                with suppress(RuntimeError):
                    loop.call_soon_threadsafe(self._session.app.invalidate)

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
