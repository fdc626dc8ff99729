"""Each channel's `SYNTH`, on real JACK ports and with real SoundFonts."""

import pytest

from mutui.midi.output import BUILTIN
from mutui.session.playing.outputs import choose_wiring
from mutui.session.settings.config import load_config
from support.audio import install_silent_soundfont, level, record
from support.scores import score_of

TRIO = score_of(
    "SYNTH 'Lead'\n60: C3\nCHANNEL 2\nSYNTH 'Low'\n60: C2\nCHANNEL 3\n60: C4\nCHANNEL 4\n"
    "SYNTH 'Lead'\n60: C5",
    "nas",
)


def test_each_channel_plays_on_its_own_port_unless_it_is_routed(synth, plug_in, start):
    lead, low = plug_in("Lead"), plug_in("Low")
    start(TRIO, port="testsynth", routes={4: "low"})
    assert lead.wait_for_notes(1) == [60] and synth.wait_for_notes(1) == [72]
    assert sorted(low.wait_for_notes(2)) == [48, 84]


def test_the_command_lines_port_takes_every_channel(synth, plug_in, start):
    plug_in("Lead")
    start(TRIO, **vars(choose_wiring(load_config(), port="testsynth")))
    assert sorted(synth.wait_for_notes(4)) == [48, 60, 72, 84]


@pytest.mark.parametrize(("channel", "is_heard"), [(1, False), (2, True)])
def test_each_channel_plays_its_own_soundfont(
    jack, start, tmp_path, monkeypatch, channel, is_heard
):
    monkeypatch.setenv("MUTUI_AUDIO", "jack")
    install_silent_soundfont("Mute", tmp_path, monkeypatch)
    setup = "SYNTH 'Mute'\nCHANNEL 2\nSYNTH 'TimGM6mb'\n"
    song = score_of(f"{setup}CHANNEL {channel}\nPROGRAM 20\n96000: A3", "nas")
    transport = start(song, port=BUILTIN)
    assert transport.wait(lambda status: "Mute, TimGM6mb" in status.connections.output)
    assert transport.wait(lambda status: status.beat > 0.5)
    assert (level(record(tmp_path, 1)) > 0.005) == is_heard
