from mutui.lang.score.model import Control
from mutui.lang.score.parameters import Parameter
from mutui.tui.mixer.controls import ControlsPanel
from support.widget_host import hosting


def panel_of(parameters):
    panel = ControlsPanel()
    panel.set_parameters(parameters)
    return panel


def sent(host):
    return [setting for settings in host.emitted["changed"] for setting in settings]


async def test_keys_set_each_kind_on_the_chosen_channel():
    panel = panel_of({"cutoff": Parameter(43)})
    async with hosting(panel) as (host, pilot):
        await pilot.press("right", "down", "shift+right", "down", "end", "left", "0")
        await pilot.press("down", "end", "right")
        assert host.emitted["channel_chosen"] == [2]
        assert sent(host) == [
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
    panel = panel_of({"[b]cutoff": Parameter(43)})
    async with hosting(panel) as (host, pilot):
        panel.set_values(3, program=41, parameters={Parameter(43): 90})
        await pilot.pause()
        assert "Violin" in host.lines()[1]
        assert host.lines()[3].split()[::2] == ["[b]cutoff", "90"]
        panel.set_values(4)
        await pilot.pause()
        assert host.lines()[3].endswith("–") and not host.emitted


async def test_a_click_on_a_slider_sets_it():
    panel = panel_of({"cutoff": Parameter(43)})
    async with hosting(panel) as (host, pilot):
        await pilot.click(panel, (host.lines()[3].rindex("─"), 3))
        assert sent(host) == [Control(0, 1, "controller", 127, 43)]


async def test_sections_have_headings_which_the_cursor_passes_over():
    drive = Parameter(130, "nrpn", highest=1023, default=300, section="[b]Filter")
    level = Parameter(9, section="Amp")
    panel = panel_of({"drive": drive, "level": level, "cutoff": drive._replace(number=131)})
    async with hosting(panel) as (host, pilot):
        rows = [line[1:].split()[0] for line in host.lines()[3:8]]
        assert rows == ["[b]Filter", "drive", "cutoff", "Amp", "level"]
        await pilot.press("down", "down", "down", "0", "down", "down", "home", "up", "up", "up")
        changes = [(one.controller, one.value) for one in sent(host)]
        assert (changes, panel.cursor) == ([(99, 1), (98, 2), (6, 2), (38, 44), (9, 0)], 2)
