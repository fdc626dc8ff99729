"""Cycles in the REPL: from what is typed to what the engine sends, on a clock turned by hand."""

import pytest

from mutui.midi.engine.protocol import Wiring
from mutui.session.playing.transport import Transport
from mutui.session.repl.live import views
from support.jack import eventually
from support.repls import make_repl, refusal, say
from support.rig import Rig
from support.scores import score_of
from support.transports import start as start

C, D, E, F, G = 60, 62, 64, 65, 67
BAR = 2


class Stage(Rig):
    """A REPL whose transport talks straight to the engine's logic."""

    def __init__(self, song=None):
        super().__init__()
        self.transport = Transport(Wiring())
        self.transport._engine.send = self.transport._supplier._send = self._obey
        self.repl = make_repl(transport=self.transport)
        if song:
            self.transport.load(score_of(song, "nas"))

    def _obey(self, command):
        if not isinstance(command, Wiring):
            self.do(command)

    def say(self, *entries):
        said = say(self.repl, *entries)
        self.report()
        return said

    def report(self):
        self.transport.status = self.status
        self.transport._supplier.answer(self.transport.status.wishes)

    def bars(self, count):
        """The pitches that start in so many more bars. It stops just before a bar line."""
        first, end = len(self.onsets), (round(self.now / BAR) + count) * BAR - 0.01
        while self.now < end:
            self.until(min(end, self.now + 0.5)).report()
        return [pitch for _, pitch in self.onsets[first:]]

    def first_bars(self, count):
        return [pitch for _, pitch in self.onsets] + self.bars(count)


def test_with_no_step_a_cycle_is_one_bar():
    repl = make_repl()
    assert say(repl, '"Bb2 Cb3"') == "Bb2 Cb3 · 4 beats · channel 1 · ♩=120"
    assert "3 beats" in say(repl, 'TIME 3/4 CHORD "Eb"')
    assert say(repl, 'SCALE F3 minor "3"').startswith("Ab3 · 3 beats")
    assert "1 beat" in say(repl, '1/4: "c d"')
    assert score_of(repl.entered.transcript.text, "nas").length == 11 * 480


def test_a_bar_is_the_songs_and_stays_so_in_a_set():
    stage = Stage("TIME 6/8 1440: C1")
    assert "3 beats" in stage.say(':loop a "c d"')
    assert stage.repl.loops["a"].typed == '1440: "c d"'


@pytest.mark.parametrize(
    ("before", "line", "channel"),
    [
        ("", '"bd sd"', 10),
        ("", ':loop a "bd" V=90; PAN "0"', 10),
        ('PATTERN p "bd" END', "EXPAND p", 10),
        ("", '"bd c"', 1),
        ("", 'CHANNEL 1 "bd"', 1),
        ("CHANNEL 3", '"bd"', 3),
        (":channel 4", ':loop a "bd"', 4),
        ('"bd"', '"c"', 1),
    ],
)
def test_drum_names_go_to_channel_10_unless_one_was_chosen(before, line, channel):
    assert f"channel {channel} " in say(make_repl(), before, line)


def test_lines_after_times_that_are_no_whole_ticks_stay_in_step():
    repl = make_repl()
    say(repl, "1/7: C3", 'CHANNEL 2 1/7: "c*3"', "CHANNEL 1 5/7: E3")
    assert repl.entered.score().duration == pytest.approx(2)
    assert score_of(repl.entered.transcript.text, "nas").duration == pytest.approx(2)


@pytest.mark.parametrize(
    "cycle",
    [
        '"<C3 D3 E3> <F3 G3>"',
        '"C3*8?, [E3|G3]/3" GATE 150',
        'CHORD "<C F Am G7 Dm>" SMOOTH ARP updown 240',
        "LFO CONTROL cutoff sine 20 TO 120 OVER 70000",
    ],
)
def test_a_loop_plays_what_a_repeat_does(cycle):
    loop, song = Stage(), Stage(f"REPEAT 140 1920: {cycle} END")
    loop.say(f":loop a {cycle}")
    song.transport.play()
    for stage in (loop, song):
        stage.bars(135)
    assert len(loop.timed) > 400
    assert sorted(loop.timed) == sorted(song.timed)
    loop.say(":unloop")
    loop.bars(1)
    assert not loop.sounding


def test_a_replaced_loop_keeps_its_place_with_its_settings_and_held_notes():
    stage = Stage()
    stage.say(":loop a 1920: C3 1920: D3 1920: E3 1920: F3")
    assert stage.first_bars(1) == [C]
    stage.say(':loop a PROGRAM 5 3840: C4 1920: D4 1920: "E4"')
    assert stage.bars(5) == [C + 12, D + 12, E + 12, C + 12]
    assert (BAR, bytes((0xC0, 4))) in stage.timed
    stage.say(':loop a "<C3 D3 E3 F3>"')
    assert stage.bars(2) == [E, F]


def test_a_mistake_leaves_the_old_loop_playing():
    stage = Stage()
    stage.say(':loop a "<C3 D3>"')
    error = refusal(stage.repl, ':loop a "<C3 snar>"')
    assert (error.place.start, error.place.end, "snare" in error.text) == (13, 17, True)
    assert stage.first_bars(3) == [C, D, C]


def test_a_seek_lands_on_the_right_round():
    stage = Stage("400000:")
    stage.transport.play()
    stage.say(':loop a "<C3 D3 E3 F3 G3>"')
    for bar, rounds in ((4, [F, G]), (202, [D, E]), (1, [C, D])):
        stage.bars(1)
        stage.until(stage.now + 0.01).timed.clear()
        stage.say(f":seek {bar}")
        assert stage.first_bars(2) == rounds


def test_a_masters_song_position_lands_on_the_right_round():
    stage = Stage()
    stage.follow().say(':loop a "<C3 D3 E3 F3 G3>"')
    for bars, pitch in ((3, F), (301, D), (0, C)):
        high, low = divmod(16 * bars, 128)
        stage.hear(stage.now, f"f2{low:02x}{high:02x}").report()
        stage.hear(stage.now, "fb").clocks(stage.now + 0.01, 120, 1)
        stage.hear(stage.now, "fc")
        assert [struck for _, struck in stage.onsets] == [pitch]
        stage.timed.clear()


def test_loops_take_up_a_pattern_that_is_defined_again(tmp_path):
    stage = Stage()
    stage.say('PATTERN riff "<C3 D3>" END', "PATTERN verse EXPAND riff END", ":loop a EXPAND verse")
    stage.say(":loop b 1920:", "TRANSPOSE 12")
    assert stage.first_bars(1) == [C]
    assert stage.say('PATTERN riff "<E3 F3 G3>" END') == "from the next bar: a"
    assert stage.bars(2) == [F, G]
    stage.say(":undo")
    assert stage.bars(1) == [D]
    assert "stays as it was" in stage.say("PATTERN riff END")
    assert "for ever" in refusal(stage.repl, "PATTERN riff EXPAND verse END").text
    stage.say("PATTERN riff 1920: G3 END")
    assert stage.say("EXPAND verse").startswith("G4")
    stage.say(":clear", f":save {tmp_path / 'a.mutui'}")
    later = Stage()
    later.say(f":load {tmp_path / 'a.mutui'}", ":play")
    assert later.first_bars(2) == [G, G]


def test_a_new_pattern_of_a_cleared_name_leaves_the_loops_alone():
    stage = Stage()
    stage.say("PATTERN p 1920: C3 END", ":loop a EXPAND p", ":clear")
    stage.say("PATTERN p 1920: D3 END", "PATTERN p 1920: E3 END")
    assert stage.first_bars(2) == [C, C]


def test_the_real_engine_is_given_its_rounds(start):
    transport = start()
    say(make_repl(transport=transport), ":tempo 1000", ':loop a 240: "<C3 D3 E3>"')
    eventually(lambda: transport.status.loop_rounds.get("a", 0) > 12)
    assert {note.pitch for note in transport.performed().notes} == {C, D, E}


def test_the_round_that_plays_is_shown_and_its_items_are_lit():
    stage = Stage()
    stage.say(':loop a "<bd sd> hh"; PAN "0 9"')
    stage.bars(1)
    status, lineup = stage.until(BAR + 0.1).status, stage.repl.loops.on_show
    part = lineup[0][0]
    lit = [part.line.typed[start:end] for start, end in sorted(views.sounding_text(part, status))]
    assert lit == ["sd", "0"]
    picture = views.picture(lineup, views.first_rounds(lineup, status), 0)
    assert [note.pitch for note in picture.notes] == [38, 42]
