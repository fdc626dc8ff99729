from mutui.lang.score.model import Control
from mutui.tui.mixer.controls import ControlsPanel
from support.widget_host import hosting


async def test_keys_set_each_kind_on_the_chosen_channel():
    panel = ControlsPanel({"cutoff": 43})
    async with hosting(panel) as (host, pilot):
        await pilot.press("right", "down", "shift+right", "down", "end", "left", "0")
        await pilot.press("down", "end", "right")
        channel, *changes = host.posted
        assert channel == panel.ChannelChanged(2)
        assert [change.setting for change in changes] == [
            Control(0, 2, "program", 9),
            Control(0, 2, "bend", 8191),
            Control(0, 2, "bend", 8064),
            Control(0, 2, "bend", 0),
            Control(0, 2, "controller", 127, 43),
        ]
        assert "Celesta" in host.lines()[1]
        panel.set_drums(frozenset({2, 10}))
        await pilot.pause()
        assert "Drum kit" in host.lines()[1]


async def test_values_from_outside_belong_to_their_channel_and_post_nothing():
    panel = ControlsPanel({"[b]cutoff": 43})
    async with hosting(panel) as (host, pilot):
        panel.set_values(3, program=41, controllers={43: 90})
        await pilot.pause()
        assert "Violin" in host.lines()[1]
        assert host.lines()[3].split()[::2] == ["[b]cutoff", "90"]
        panel.set_values(4)
        await pilot.pause()
        assert host.lines()[3].endswith("–") and host.posted == []


async def test_a_click_on_a_slider_sets_it():
    panel = ControlsPanel({"cutoff": 43})
    async with hosting(panel) as (host, pilot):
        await pilot.click(panel, (host.lines()[3].rindex("─"), 3))
        assert [change.setting for change in host.posted] == [Control(0, 1, "controller", 127, 43)]
