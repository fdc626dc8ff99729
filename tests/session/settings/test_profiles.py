import pytest

from mutui.lang.score.parameters import Names, Parameter
from mutui.session.errors import UserError
from mutui.session.settings.config import Config
from mutui.session.settings.profiles import Profile, find_profile, profile_names

SAMPLE = """\
name = "Korg minilogue"
port = "minilogue"
channel = 3

[controllers]
cutoff = 43
resonance = 44
"""
PROFILE = Profile(
    "Korg minilogue", "minilogue", 3, Names({"cutoff": Parameter(43), "resonance": Parameter(44)})
)


@pytest.fixture
def file(home):
    (home / "profiles").mkdir()
    path = home / "profiles/korg.toml"
    path.write_text(SAMPLE)
    return path


def test_a_profile_is_found_by_name_in_any_case_or_by_path(file):
    assert find_profile("Korg", Config()) == find_profile(str(file), Config()) == PROFILE


def test_the_configuration_holds_profiles_too(file):
    config = Config(profiles={"volca": Profile("volca", channel=10)})
    assert find_profile("volca", config).channel == 10
    assert profile_names(config) == ["korg", "volca"]


def test_a_profiles_names_come_before_the_standard_ones():
    names = PROFILE.names.all_parameters
    assert list(names)[:2] == ["cutoff", "resonance"]
    assert (names["resonance"].number, names["volume"].number) == (44, 7)


@pytest.mark.parametrize(
    ("name", "words"),
    [("corg", "did you mean 'korg'"), ("moog", "there are korg"), ("a.toml", "no such file")],
)
def test_an_unknown_profile(file, name, words):
    with pytest.raises(UserError, match=words):
        find_profile(name, Config())


def test_a_mistake_is_named_with_its_line(file):
    file.write_text(SAMPLE.replace("channel", "chanel"))
    with pytest.raises(UserError, match=r"korg.toml:3: .*did you mean 'channel'"):
        find_profile("korg", Config())
