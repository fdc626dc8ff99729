"""Keeps the transport bar up to date."""

from mutui.midi.engine.protocol import Region, Status
from mutui.session.editing.chosen_bars import Stretch
from mutui.session.playing.beat import swing_sign
from mutui.session.playing.lyrics import SungLine, sung_line
from mutui.session.playing.transport import Transport
from mutui.tui.keys.key_names import key_names
from mutui.tui.transport.bar import TransportBar, TransportView


class TransportDisplay:
    def __init__(self, bar: TransportBar, transport: Transport, output_keys: str) -> None:
        self._bar = bar
        self._transport = transport
        keys = key_names(output_keys)
        self._remedy = f"{keys[0]} chooses an output" if keys else ""

    def sing(self, status: Status) -> None:
        words = sung_line(self._transport.score, self._transport.tick)
        self._bar.sing(SungLine() if status.state == "stopped" else words)

    def show(self) -> None:
        transport, tick = self._transport, self._transport.tick
        status, playback, score = transport.status, transport.playback, transport.score
        bar, beat = score.bars.position(tick)
        connections = status.connections
        self._bar.show(
            TransportView(
                state=status.state,
                bar=bar,
                beat=beat,
                seconds=score.seconds_at(tick),
                duration=score.duration,
                bpm=transport.bpm,
                tempo_beat=transport.tempo_beat,
                sync=status.sync,
                swing=swing_sign(playback.swing),
                speed=playback.speed,
                transpose=playback.transpose,
                metre=str(score.bars.metre_at(tick)),
                loop=self._loop_name(),
                metronome=playback.metronome,
                dumped=status.dumped,
                output=connections.output or ("" if connections.output_problem else "…"),
                silence=connections.problem.in_one_line if connections.problem else "",
                remedy=self._remedy if connections.output_problem else "",
            )
        )

    def _loop_name(self) -> str:
        ticks, score = self._transport.loop_ticks, self._transport.score
        if ticks is None:
            return ""
        if self._transport.playback.loop == Region():
            return "piece"
        return str(Stretch(score.bars.bar_at(ticks[0]), score.bars.bar_at(ticks[1] - 1)))
