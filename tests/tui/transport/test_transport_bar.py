import pytest

from mutui.session.playing.lyrics import SungLine
from mutui.tui.transport.bar import TransportBar, TransportView
from support.widget_host import hosting

VIEW = TransportView(state="playing", bar=3, beat=2, seconds=4.5, duration=32, output="Minilogue")
BUSY = VIEW._replace(state="recording", speed=0.5, transpose=-2, loop="bars 3-4", metronome=True)


async def shown(view, width):
    async with hosting(TransportBar(), (width, 6)) as (host, pilot):
        host.widget.show(view)
        await pilot.pause()
        return host.lines()


async def test_everything_usual_fits_in_eighty_columns():
    line = (await shown(VIEW, 80))[0]
    for part in ("▶", "3:2", "0:04.5 / 0:32", "●", "♩=120", "4/4", "↻ off", "out: Minilogue ▾"):
        assert part in line


@pytest.mark.parametrize("width", [60, 80, 160])
async def test_what_changes_the_sound_is_never_dropped(width):
    line = (await shown(BUSY, width))[0]
    for part in ("REC", "×0.5", "-2 st", "↻ bars 3-4", "out: Minilogue ▾"):
        assert part in line
    assert ("4/4" in line) == (width == 160)


async def test_the_reason_for_silence_takes_one_line_and_keeps_its_remedy():
    reason = "No [bold]port\x1b was found. " + "Plug a synth in. " * 5
    _, notice, *rest = await shown(VIEW._replace(silence=reason, remedy="F2 chooses"), 80)
    assert notice.startswith(" ! No [bold]port␛ was") and notice.endswith("… · F2 chooses")
    assert not any(rest)


async def test_clicks():
    bar = TransportBar()
    async with hosting(bar, (100, 3)) as (host, pilot):
        bar.show(VIEW)
        await pilot.pause()
        signs = map(host.find, ("▶", "■", "●", "↻", "Minilogue"))
        for offset in (*signs, (host.lines()[0].rindex("─"), 0)):
            await pilot.click(bar, offset)
        assert host.emitted["clicked"] == ["play", "stop", "record", "loop", "output"]
        assert host.emitted["seconds_wanted"] == [32]


async def test_a_long_sung_line_keeps_its_syllable_in_view():
    bar = TransportBar()
    async with hosting(bar, (40, 3)) as (host, pilot):
        bar.sing(SungLine("la " * 30 + "NOW", " next" * 9))
        await pilot.pause()
        assert "la NOW next" in host.lines()[0]


async def test_it_repaints_only_when_its_text_changes():
    bar = TransportBar()
    async with hosting(bar, (80, 3)) as (host, pilot):
        bar.show(VIEW)
        await pilot.pause()
        host.repainted.clear()
        bar.show(VIEW._replace(seconds=4.53))
        await pilot.pause()
        assert host.repainted == []
        bar.show(VIEW._replace(seconds=4.6))
        await pilot.pause()
        assert len(host.repainted) == 1 and not bar._layout_required
