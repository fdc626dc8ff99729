"""Commands that start, stop and change what is playing: the song and live loops."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from mutui.lang import Score
from mutui.lang.text import quote, suggestion
from mutui.lang.timing import Tempo, format_time
from mutui.session.errors import UserError
from mutui.session.playing.transport import WIDEST_TRANSPOSITION, Transport
from mutui.session.repl.arguments import Arguments, whole_number
from mutui.session.repl.echo import describe
from mutui.session.repl.replies import Reply, reply

if TYPE_CHECKING:
    from mutui.session.repl.session import Repl

_NO_SONG = "there is no song; open one with :load FILE"


def load(repl: "Repl", arguments: Arguments) -> list[Reply]:
    path = arguments.path()
    repl.catch_up()
    return repl.front_end.load(path)


def play(repl: "Repl", arguments: Arguments) -> str:
    transport = repl.transport
    if not (transport.score.length or arguments):
        entered = repl.take.score()
        if not entered.notes:
            raise UserError(f"{_NO_SONG}, or type some notes first")
        transport.enqueue(entered)
        return f"playing what was entered · {format_time(entered.duration)}"
    if arguments:
        seek(repl, arguments)
    repl.catch_up()
    transport.wait()
    start = _position(transport, transport.tick % transport.score.length)
    transport.play()
    return f"playing from {start}"


def pause(repl: "Repl", arguments: Arguments) -> str:
    arguments.end()
    if not repl.transport.score.length:
        raise UserError("there is no song to pause; :stop ends lines and loops")
    repl.catch_up()
    repl.transport.pause()
    repl.transport.wait()
    return f"paused at {_position(repl.transport, repl.transport.tick)}"


def stop(repl: "Repl", arguments: Arguments) -> str:
    repl.catch_up()
    repl.transport.stop()
    return "stopped"


def panic(repl: "Repl", arguments: Arguments) -> str:
    repl.catch_up()
    repl.transport.panic()
    return "stopped, and silenced every channel"


def seek(repl: "Repl", arguments: Arguments) -> str:
    tick = tick_of(repl.transport.score, arguments.name("the bar"))
    repl.catch_up()
    repl.transport.seek(tick)
    return f"at {_position(repl.transport, tick)}"


def tempo(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        bpm = None if arguments.accept("auto") else arguments.amount("tempo", 10, 1000)
        arguments.end()
        _catch_up_if_running(repl)
        repl.take.tempo = None
        if bpm:
            # The speed depends on where the song is, and a seek may still be on its way.
            repl.transport.wait()
            repl.transport.set_tempo(float(bpm))
        else:
            repl.transport.set_speed(1)
    return repl.tempo_sign


def transpose(repl: "Repl", arguments: Arguments) -> str:
    if arguments:
        semitones = arguments.number("transposition", -WIDEST_TRANSPOSITION, WIDEST_TRANSPOSITION)
        arguments.end()
        _catch_up_if_running(repl)
        repl.transport.set_transposition(semitones)
    return f"transposed by {repl.transport.playback.transpose:+} semitones"


def mute(repl: "Repl", arguments: Arguments) -> str:
    channels = _toggled(repl, repl.transport.playback.muted, arguments)
    repl.transport.adjust(muted=channels)
    return f"muted: {_listed(sorted(channels))}"


def solo(repl: "Repl", arguments: Arguments) -> str:
    channels = _toggled(repl, repl.transport.playback.soloed, arguments)
    repl.transport.adjust(soloed=channels)
    return f"solo: {_listed(sorted(channels))}"


def loop(repl: "Repl", arguments: Arguments) -> list[Reply]:
    if not arguments:
        return [reply("echo", f"loops: {_listed(repl.transport.live_loops)}")]
    name = arguments.word("the loop's name")
    if not (name[0].isalpha() and name.replace("-", "_").isidentifier()):
        raise UserError(f"{quote(name)} is not a name; write :loop NAME PHRASE, as in :loop bass …")
    line, _, sets_tempo, warnings, _ = repl.read_loop(arguments.verbatim("the phrase"))
    if not line.phrase.length:
        raise UserError("this phrase takes no time, so it cannot repeat; give it a note or a rest")
    repl.catch_up()
    if sets_tempo and repl.transport.score.length:
        warnings.append(reply("warning", "loops keep the song's tempo; change that with :tempo"))
    elif sets_tempo:
        repl.take.tempo = line.after.tempo
    repl.share_tempo(repl.take.tempo)
    repl.loops[name] = line
    repl.transport.live_loop(name, line.phrase)
    tempo = Tempo(0, repl.song_tempo)
    played = describe(replace(line.phrase, tempos=(tempo,)), repl.notation.reader.middle_c_octave)
    return [*warnings, reply("echo", f"loop {name}: {played}")]


def unloop(repl: "Repl", arguments: Arguments) -> str:
    running = repl.transport.live_loops
    names = arguments.verbatim("the loop's name").split() if arguments else running
    for name in names:
        if name not in running:
            hint = suggestion(name, running) or f"; loops: {_listed(running)}"
            raise UserError(f"no loop is called {quote(name)}{hint}")
    repl.catch_up()
    for name in names:
        repl.transport.end_live_loop(name)
    return f"ending at the bar line: {_listed(names)}"


def tick_of(score: Score, place: str) -> int:
    """The tick at `BAR`, `BAR:BEAT` or a marker."""
    if not score.length:
        raise UserError(_NO_SONG)
    bar, colon, beat = place.partition(":")
    if bar.isascii() and bar.isdigit():
        start = score.bars.start_of(
            whole_number(bar, "bar", 1, score.bars.bar_at(score.length - 1))
        )
        metre = score.bars.metre_at(start)
        beats = whole_number(beat, "beat", 1, metre.numerator) - 1 if colon else 0
        return start + beats * metre.beat_ticks(score.resolution)
    for marker in score.markers:
        if marker.text.casefold() == place.casefold():
            return marker.tick
    hint = suggestion(place, (marker.text for marker in score.markers))
    raise UserError(f"{quote(place)} is neither a bar's number nor a marker{hint}")


def _position(transport: Transport, tick: int) -> str:
    return "{}:{}".format(*transport.score.bars.position(tick))


def _toggled(repl: "Repl", channels: frozenset[int], arguments: Arguments) -> frozenset[int]:
    if arguments.accept("off"):
        channels = frozenset()
    while arguments:
        channels ^= {arguments.number("channel", 1, 16)}
    _catch_up_if_running(repl)
    return channels


def _catch_up_if_running(repl: "Repl") -> None:
    """Lines that are already queued are not affected, so on their own they need no pause."""
    if repl.transport.live_loops or repl.transport.score.length:
        repl.catch_up()


def _listed(things: Iterable[object]) -> str:
    return ", ".join(map(str, things)) or "none"
