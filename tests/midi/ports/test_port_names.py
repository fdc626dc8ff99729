import pytest

from mutui.midi.engine.destinations import Builtin, Plan, make_plan
from mutui.midi.engine.protocol import Wiring
from mutui.midi.output import PortError
from mutui.midi.ports.names import Port, PortList, find_port
from mutui.midi.sound.soundfonts import find_soundfont
from support.audio import installed_soundfont

THROUGH = Port("Midi Through:Midi Through Port-0 14:0", "alsa")
KORG = Port("minilogue:minilogue MIDI 1 24:0", "alsa")
KORG_2 = Port("minilogue:minilogue MIDI 2 24:1", "alsa")
WINDOWS = [Port("Microsoft GS Wavetable Synth 0", "winmm"), Port("2- UM-ONE 1", "winmm")]
MAC = [Port("IAC Driver Bus 1", "core"), Port("IAC Driver Bus 12", "core")]


@pytest.mark.parametrize(
    ("wanted", "ports", "found"),
    [
        ("MINI", [THROUGH, KORG], KORG),
        ("midi 2", [KORG, KORG_2], KORG_2),
        ("minilogue:minilogue MIDI 1 28:0", [KORG, KORG_2], KORG),
        ("3- UM-ONE 4", WINDOWS, WINDOWS[1]),
        ("wavetable", WINDOWS, WINDOWS[0]),
        ("iac driver bus 1", MAC, MAC[0]),
        ("a 20:0", [Port("A 20:0", "alsa"), Port("A 24:0", "alsa")], Port("A 20:0", "alsa")),
    ],
)
def test_a_port_is_found_by_any_part_of_its_name(wanted, ports, found):
    assert find_port(wanted, ports, "output") == found


@pytest.mark.parametrize(
    ("wanted", "ports", "words"),
    [
        ("korg", [THROUGH, KORG], "no MIDI"),
        ("mini", [KORG, KORG_2], "several"),
        ("bus 2", MAC, "no"),
    ],
)
def test_no_match_or_several_gives_the_list(wanted, ports, words):
    with pytest.raises(PortError, match=words) as raised:
        find_port(wanted, ports, "output")
    assert str(raised.value).split("\n  ")[1:] == [port.name for port in ports]


def plan(outputs=(), inputs=(), before=None, **wiring):
    return make_plan(Wiring(**wiring), PortList(outputs, inputs), before or Plan(), True)


def test_the_built_in_synth_stands_in_only_for_a_port_that_was_remembered():
    assert plan([THROUGH], port="mini", port_is_optional=True).main == Builtin(None)
    assert plan([THROUGH], port="mini").main is None


def test_a_second_like_device_does_not_take_over():
    assert plan([KORG_2, KORG], before=plan([KORG], port="mini"), port="mini").main == KORG


def test_a_songs_synth_is_used_if_it_is_there_and_a_route_beats_it():
    synths = ((1, "minilogue"), (2, "no such synth"), (3, "minilogue"))
    channels = plan([KORG, THROUGH], port="builtin", synths=synths, routes={3: "through"}).channels
    assert channels[:3] == (KORG, Builtin(None), THROUGH)


def test_a_songs_soundfont_takes_its_channel_to_the_speakers_unless_the_port_was_named():
    synths = ((1, installed_soundfont()), (2, "midi 2"))
    wiring = {"port": "midi 1", "synths": synths}
    first, *others = plan([KORG, KORG_2], **wiring).channels[:3]
    assert first == Builtin(None, ((1, find_soundfont("TimGM6mb")),)) and others == [KORG_2, KORG]
    assert set(plan([KORG, KORG_2], **wiring, port_overrules_song=True).channels) == {KORG}


def test_a_loopback_is_refused_as_input_but_a_synths_own_keys_are_not():
    assert (
        "endless loop"
        in plan([THROUGH], [THROUGH], port="thr", in_port="thr").input_problem.summary
    )
    assert plan([KORG], [KORG], port="mini", in_port="mini").source == KORG


TWINS = [Port(f"volca:volca MIDI 1 {24 + 4 * n}:0", "alsa", f"1-{n + 1}") for n in range(2)]


def test_an_alsa_address_chooses_just_that_port():
    ports = [*TWINS, Port("FLUID Synth:input 128:0", "alsa")]
    assert find_port("28:0", ports, "output") == TWINS[1]
    with pytest.raises(PortError, match="no MIDI"):
        find_port("8:0", ports, "output")


def test_a_twin_is_remembered_by_its_socket():
    name = TWINS[1].lasting_name(TWINS)
    swapped = [Port(TWINS[1].name, "alsa", "1-1"), Port(TWINS[0].name, "alsa", "1-2")]
    assert find_port(name, swapped, "output") is swapped[1]
    assert plan(swapped[:1], port=name).main is None


def test_an_unplugged_synth_is_waited_for_while_its_twin_is_there():
    playing = plan(TWINS, before=plan(TWINS[1:], port="volca"), port="volca")
    waiting = plan(TWINS[:1], before=playing, port="volca")
    moved = Port("volca:volca MIDI 1 32:0", "alsa", "2-4")
    assert (playing.main, waiting.main) == (TWINS[1], None)
    assert plan([TWINS[0], moved], before=waiting, port="volca").main == moved


def test_an_answer_settles_a_name_that_matches_several():
    (ambiguity,) = plan([KORG, KORG_2], port="Mini").ambiguities
    assert [ambiguity.chosen(typed) for typed in ("2", "midi 1", "3")] == [KORG_2, KORG, None]
    answers = {("output", "mini"): KORG_2.stable_name}
    assert plan([KORG, KORG_2], port="Mini", answers=answers).main == KORG_2
