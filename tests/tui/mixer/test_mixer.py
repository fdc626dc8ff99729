from contextlib import asynccontextmanager

from mutui.lang.score.controllers import PAN, VOLUME
from mutui.lang.score.model import Note, Score, SysEx
from mutui.midi.engine.protocol import Playback, Wiring
from mutui.session.compiling.score_index import ScoreIndex
from mutui.session.playing.transport import Transport
from mutui.session.repl.live.loops import LiveLoops
from mutui.tui.mixer.widget import Mixer
from support.midi_files import GS_DRUMS_ON_11
from support.roll_scores import BAR, band, note, score_with
from support.widget_host import hosting


@asynccontextmanager
async def mixing(score, size=(80, 13)):
    mixer, transport = Mixer(), Transport(Wiring())
    mixer.toggled.connect(LiveLoops(transport, None).toggle)
    mixer.fader_moved.connect(transport.set_fader)
    for signal in (mixer.toggled, mixer.fader_moved):
        signal.connect(lambda *_: mixer.set_playback(transport.playback))
    async with hosting(mixer, size) as (host, pilot):
        mixer.show(ScoreIndex(score))
        await pilot.pause()
        yield mixer, host, pilot


async def test_each_channel_shows_the_pieces_settings_at_the_playhead():
    async with mixing(band()) as (mixer, host, pilot):
        _, flute, strings, bass, drums, *_ = host.lines()
        assert "Flute" in flute and "Drums" in drums and strings.endswith("L34") and " 100 " in bass
        mixer.set_playhead(BAR)
        await pilot.pause()
        assert " 80 " in host.lines()[3]


async def test_a_second_drum_channel_is_named_as_drums():
    drums_on_11 = SysEx(0, bytes.fromhex(GS_DRUMS_ON_11))
    score = Score(length=480, notes=(Note(0, 480, 36, 100, 11),), sysex=(drums_on_11,))
    async with mixing(score) as (_, host, _):
        assert "Drums" in host.lines()[1]


async def test_keys():
    async with mixing(band()) as (_, host, pilot):
        await pilot.press("m", "down", "s", "left", "full_stop", "0")
        assert host.emitted["toggled"] == [("muted", "1"), ("soloed", "2")]
        assert host.emitted["fader_moved"] == [
            (2, VOLUME, 96, True),
            (2, PAN, 32, True),
            (2, VOLUME, 100, False),
            (2, PAN, 30, False),
        ]
        assert " M s " in host.lines()[1] and " m S " in host.lines()[2]


async def test_the_mouse_switches_and_drags():
    async with mixing(band()) as (mixer, host, pilot):
        x = host.find(" m s ")[0]
        await pilot.click(mixer, (x + 1, 4))
        await pilot.mouse_down(mixer, (x + 5, 3))
        await pilot.hover(mixer, (79, 1))
        await pilot.mouse_up(mixer, (79, 1))
        await pilot.hover(mixer, (x + 7, 3))
        assert host.emitted["toggled"] == [("muted", "10")]
        assert host.emitted["fader_moved"] == [(3, VOLUME, value, True) for value in (0, 127)]


async def test_a_moved_fader_holds_against_the_piece_until_released():
    async with mixing(band()) as (mixer, host, pilot):
        await pilot.press("down", "down", "right")
        mixer.set_playhead(BAR)
        await pilot.pause()
        assert " 104 " in host.lines()[3]
        mixer.set_playback(Playback())
        await pilot.pause()
        assert " 80 " in host.lines()[3]


async def test_meters_rise_and_fall_and_then_rest(monkeypatch):
    monkeypatch.setattr("mutui.tui.mixer.widget._FALL_SECONDS", 3600)
    async with mixing(band()) as (mixer, host, pilot):
        mixer.set_levels({2: 127})
        await pilot.pause()
        assert ["█" in line for line in host.lines()[1:4]] == [False, True, False]
        for _ in range(9):
            mixer._fall()
        await pilot.pause()
        assert "█" not in host.lines()[2] and mixer._falling is None


async def test_sixteen_channels_scroll_in_a_small_pane():
    score = score_with(note(0, 1, 60, channel=channel) for channel in range(1, 17))
    async with mixing(score, (40, 13)) as (_, host, pilot):
        assert host.lines()[-1].startswith("↓12")
        await pilot.press(*["down"] * 16)
        assert host.lines()[-1].startswith("▌16") and host.lines()[-1].endswith("C")


async def test_with_no_channels_keys_do_nothing():
    async with mixing(score_with([])) as (mixer, host, pilot):
        await pilot.press("m", "s", "left", "0")
        await pilot.click(mixer, (3, 1))
        assert not host.emitted and "No parts" in host.lines()[0]
