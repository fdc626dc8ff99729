import re
from pathlib import Path

from mutui.session.settings.theme_library import choose_theme, theme_library

PAGE = (Path(__file__).parents[3] / "docs/reference/themes.md").read_text(encoding="utf-8")


def install(home, name, data):
    (home / "themes").mkdir(exist_ok=True)
    (home / "themes" / name).write_bytes(data)


def test_a_theme_saved_by_notepad_opens(home):
    install(home, "mine.toml", '[syntax]\r\nnote = "red"\r\n'.encode("utf-16"))
    themes, problems = theme_library()
    assert problems == () and themes["mine"].style("syntax.note") == "red"


def test_files_that_cannot_be_themes_are_named_as_plain_text(home):
    install(home, "binary.toml", b"\x01\0\0\0\x02\x03\x04")
    install(home, "red\x1b[31m.toml", b"")
    (home / "themes" / "sub.toml").mkdir()
    binary, escape, folder = theme_library().problems
    assert "binary file" in binary and "\x1b" not in escape and "a folder" in folder


def test_an_unknown_name_falls_back_and_lists_the_themes():
    theme, problem = choose_theme(theme_library(), "sepia")
    assert theme.name == "dark" and "dark, light, high-contrast, ansi" in problem
    assert choose_theme(theme_library(), "light")[1] is None


def test_the_manual_names_every_key_and_its_example_opens(home):
    install(home, "dusk.toml", re.search("```toml\n(.*?)```", PAGE, re.DOTALL)[1].encode())
    themes, problems = theme_library()
    assert problems == ()
    assert [key for key in themes["dusk"].styles if f"`{key.split('.')[1]}`" not in PAGE] == []
