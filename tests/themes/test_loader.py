import pytest
from rich.color import Color
from rich.style import Style

from mutui.themes.loader import BUILT_IN, default_theme, load_themes

SAMPLE = """\
extends = "light"
dark = false
ansi = false
channels = ["#112233", "$accent"]

[app]
primary = "#005f87"

[syntax]
comment = "italic $muted on #eeeeee"

[editor]
sounding = "reverse"

[roll]
playhead = "red"

[repl]
toolbar = ""
"""


def loaded(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.toml").write_text(text)
    return load_themes(folder)


def contrast(one, other):
    def luminance(colour):
        parts = (part / 255 for part in colour.get_truecolor())
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    low, high = sorted(map(luminance, (one, other)))
    return (high + 0.05) / (low + 0.05)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_theme_has_every_key_and_each_parses(name):
    theme = load_themes().themes[name]
    assert theme.styles.keys() == default_theme().styles.keys()
    assert len(theme.channels) == 16
    for style in (*theme.styles.values(), *theme.channels):
        Style.parse(style)


@pytest.mark.parametrize(("name", "least"), [("dark", 4.5), ("light", 4.5), ("high-contrast", 7)])
def test_text_stands_out_from_the_background(name, least):
    theme = load_themes().themes[name]
    background = Color.parse(theme.style("app.background"))
    for key, style in theme.styles.items():
        if key.startswith("syntax."):
            assert contrast(Style.parse(style).color, background) >= least, key
    assert min(contrast(Color.parse(colour), background) for colour in theme.channels) >= 3
    assert len(set(theme.channels)) == 16


def test_the_ansi_theme_keeps_to_sixteen_colours():
    theme = load_themes().themes["ansi"]
    for style in map(Style.parse, (*theme.styles.values(), *theme.channels)):
        for colour in filter(None, (style.color, style.bgcolor)):
            assert colour.is_default or colour.number < 16


def test_a_users_theme_takes_what_it_leaves_out_from_the_one_it_extends(tmp_path):
    themes, problems = loaded(tmp_path, paper=SAMPLE)
    paper, light = themes["paper"], themes["light"]
    assert problems == ()
    assert paper.style("syntax.note") == "#005f87"
    assert paper.style("syntax.comment") == f"italic {light.style('app.muted')} on #eeeeee"
    assert paper.style("repl.toolbar") == "none"
    assert paper.style("syntax.number") == light.style("syntax.number")
    assert paper.channels == ("#112233", light.style("app.accent"), *light.channels[2:])


def test_themes_extend_each_other_in_any_order_and_may_adjust_a_built_in_one(tmp_path):
    themes, problems = loaded(
        tmp_path, a='extends = "z"', z='extends = "light"', light='syntax.note = "red"'
    )
    assert problems == ()
    assert themes["a"].style("syntax.note") == "red"
    assert not themes["a"].dark


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('syntax.note = "blurple"', "syntax.note: 'blurple' is not a style"),
        ('syntax.note = "$nothing"', "is not a style"),
        ("syntax.note = 3", "3 is not a style"),
        ('syntax.nose = "red"', "there is no key 'nose'; there are text, comment"),
        ('app.primary = "bold red"', "app.primary: 'bold red' is not a colour"),
        ('app.primary = "$primary"', "is not a colour"),
        ('roll.loop = "rgb(1,2,)"', "is not a colour"),
        ('syntax = "red"', "write it as a section"),
        ('channels = "red"', "write a list of at most 16"),
        ('channels = ["nope"]', "channel 1: 'nope' is not a colour"),
        ('dark = "yes"', "write true or false"),
        ('extends = "sepia"', "there is no theme 'sepia'; there are dark, light"),
        ('extends = "mine"', "in a circle"),
        ("colour = 1", "there is no key 'colour'"),
    ],
)
def test_a_mistake_is_named_and_spoils_nothing_else(tmp_path, line, message):
    themes, (problem,) = loaded(tmp_path, mine=f'{line}\nrepl.echo = "green"')
    assert problem.startswith(str(tmp_path / "mine.toml")) and message in problem
    assert themes["mine"].styles == {**themes["dark"].styles, "repl.echo": "green"}


def test_a_file_that_is_not_toml_is_left_out(tmp_path):
    themes, (problem,) = loaded(tmp_path, broken="dark = true\n[app")
    assert tuple(themes) == BUILT_IN
    assert "broken.toml" in problem and "left out" in problem


def test_a_missing_folder_is_no_problem(tmp_path):
    assert load_themes(tmp_path / "none").problems == ()
