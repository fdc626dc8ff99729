import pytest

from mutui.session.settings.config import Config
from mutui.tui.keys.commands import GROUPS, LETTERS
from mutui.tui.keys.key_names import key_names
from mutui.tui.keys.keymap import Keymap, key_problems
from mutui.tui.mixer.widget import Mixer
from mutui.tui.terminal.keys import TerminalKeys
from support.ide import running

VS_CODE = {"TERM_PROGRAM": "vscode"}
TERMINALS = [
    VS_CODE,
    {"TERM_PROGRAM": "Apple_Terminal"},
    {"GNOME_TERMINAL_SCREEN": "/org/gnome"},
    {"WT_SESSION": "1"},
    {"TMUX": "/tmp/tmux"},
]


def keymap(keys=(), environment=()):
    return Keymap(Config(keys=dict(keys)), [Mixer()], dict(environment))


def test_every_command_with_a_key_has_a_letter_of_its_own():
    keyed = {command.id for group in GROUPS.values() for command in group if command.keys}
    assert keyed - {letter.command for letter in LETTERS} == {"prefix"}
    assert len({letter.character for letter in LETTERS}) == len(LETTERS)


@pytest.mark.parametrize("environment", TERMINALS)
def test_the_key_that_is_shown_first_is_one_that_arrives(environment):
    terminal = TerminalKeys(environment)
    for command in keymap({}, environment).commands.values():
        assert not terminal.keeper(command.keys.split(",")[0].split(" ")[0])


def test_the_letters_follow_a_chosen_prefix():
    commands = keymap({"prefix": "ctrl+d"}, VS_CODE).commands
    assert key_names(commands["quit"].keys) == ["Ctrl+D q", "Ctrl+Q"]


@pytest.mark.parametrize(
    ("written", "arrives"),
    [
        ("Shift+Ctrl+Up", "ctrl+shift+up"),
        ("ctrl+]", "ctrl+right_square_bracket"),
        ("ctrl+/", "ctrl+underscore"),
        ("ctrl+space", "ctrl+@"),
        ("alt++", "alt+plus"),
        ("f14", "shift+f6"),
    ],
)
def test_a_key_works_however_it_is_spelled(written, arrives):
    chosen = keymap({"loop": written})
    assert arrives in chosen.commands["loop"].single_keys
    assert [*chosen.problems, *chosen.problems_without_kitty_protocol()] == []


@pytest.mark.parametrize(
    ("keys", "problem"),
    [
        ({"play": "f4", "stop": "f4"}, "F4 is already the key of 'play'"),
        ({"mixer.mute": "f9"}, "F9 is already the key of 'piano'"),
        ({"mixer.mute": "x", "mixer.solo": "x"}, "x is already the key of 'mixer.mute'"),
        ({"play": "space"}, "'Space' is text in the editor"),
        ({"play": "ctrl+k"}, "VS Code does not pass Ctrl+K on"),
        ({"play": "ctrl+\\"}, "takes the prefix key"),
        ({"play": "ctrl+m"}, "cannot send Ctrl+M"),
        ({"play": "ctrl+shift+p"}, "cannot send Ctrl+Shift+P"),
        ({"play": "ctrl+"}, "is not a key"),
    ],
)
def test_a_binding_that_cannot_work_is_reported(keys, problem):
    chosen = keymap(keys, VS_CODE)
    (told,) = [*chosen.problems, *chosen.problems_without_kitty_protocol()]
    assert problem in told


def test_one_key_that_works_is_enough():
    chosen = keymap({"play": "f5,ctrl+enter,ctrl+r"}, VS_CODE)
    assert [*chosen.problems, *chosen.problems_without_kitty_protocol()] == []


async def test_the_doctor_knows_the_keys_of_every_pane(write):
    async with running(write("")) as ide:
        ids = [one.id for pane in ide.panes.views.values() for one in pane.BINDINGS]
    problems = key_problems(Config(keys=dict.fromkeys(ids, "ctrl+k")))
    assert "form.fit" in ids and not [one for one in problems if "no command is called" in one]
