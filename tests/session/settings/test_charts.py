import csv
import io
import re
from pathlib import Path

import pytest

from mutui.lang.score.parameters import Names, Parameter
from mutui.session.errors import UserError
from mutui.session.settings.config import Config, load_config
from mutui.session.settings.parameters import parameter_text, read_parameter
from mutui.session.settings.profiles import find_profile, profile_names
from support.charts import CHART, HEADER, TRIGGERS

PARAMETERS = {
    "amp-eg-attack": Parameter(16, default=5, section="Amp EG"),
    "filter-eg-attack": Parameter(20, section="Filter EG"),
    "cutoff-vcf": Parameter(29, "pair", 61, 0, 255, 128, "Filter"),
    "resonance": Parameter(44, section="Filter"),
    "drive": Parameter(130, "nrpn", 0, 0, 1023, 300, "Filter"),
    "wave": Parameter(14, "nrpn", 0, 1, 4, None, "Oscillator"),
}
NOTES = {"bd": 24, "kit-a-bd": 24, "tin-can": 26, "kit-b-bd": 48}


@pytest.fixture
def read(write):
    return lambda text, name="wasp.csv": find_profile(str(write(text, name)), Config())


def saved(delimiter=",", order=list, **options):
    text = io.StringIO()
    rows = map(order, csv.reader(io.StringIO(CHART)))
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        CHART,
        saved(";").encode("utf-8-sig"),
        saved("\t", reversed).encode("utf-16"),
        saved(quoting=csv.QUOTE_ALL, lineterminator="\r"),
        "sep=;\n" + saved(";").replace("1023", "1.023").replace(";44;", ";44,0;") + ";;;\n",
        "My synth,,\n\n" + CHART.replace("parameter_name", " Parameter Name "),
    ],
    ids=["as it is", "semicolons", "tabs, backwards", "quoted", "numbers", "title"],
)
def test_a_chart_however_it_was_saved(read, text):
    profile = read(text)
    assert (profile.names.parameters, profile.warnings, profile.home) == (PARAMETERS, (), None)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("A,B,,Hum,,128", "controller 128 is not from 0 to 127"),
        ("A,B,,Hum,,ten", "cc_msb is 'ten'"),
        ("A,B,,Hum,,5,5", "both bytes"),
        ("A,B,,Hum,,5,,9,3", "the minimum 9"),
        ("A,B,,Hum,,5,,0,255", "the maximum 255"),
        ("A,B,,Hum,,5,,0,9,10", "the default 10"),
        ("A,B,,Hum,,,,,,,1", "neither a cc_msb"),
        ("A,B,,,,5", "no name"),
        ('A,B,,"Hum,,5', "a quote"),
        ("A,B,,Hum" + ",5" * 20, "24 cells"),
    ],
)
def test_a_row_that_makes_no_sense_is_named_and_the_rest_counts(read, row, cause):
    profile = read(CHART.replace("Acme,Wasp,Filter,Drive", f"{row}\nAcme,Wasp,Filter,Drive"))
    (warning,) = profile.warnings
    assert ("wasp.csv:7: " in warning, cause in warning) == (True, True)
    assert profile.names.parameters == PARAMETERS


def test_names_become_words_that_can_be_typed(read):
    rows = ["\x1b[31mRed,,1", "[b]Été,,2", "Hum,,3", "Hum,,4", "Hum,,4", "7,,5"]
    names = read(HEADER + "".join(f"A,B,S\x1b #,{row}\n" for row in rows)).names
    assert list(names.parameters) == ["31mred", "b-été", "hum", "hum-2", "s-7"]
    assert names.parameter("[b]Été") == Parameter(2, section="S␛")


@pytest.mark.parametrize("text", ["", "a,b\n1,2", b"\0\1\2\3" * 9])
def test_a_file_that_is_no_chart(read, text):
    with pytest.raises(UserError, match=r"wasp\.csv: "):
        read(text)


def test_the_profiles_folder_takes_a_synths_two_charts_as_one(home):
    (folder := home / "profiles").mkdir()
    (folder / "Acme - Wasp.triggers.csv").write_text(TRIGGERS)
    assert find_profile("acme - wasp", Config()).names == Names({}, NOTES)
    (folder / "Acme - Wasp.csv").write_text(CHART)
    assert profile_names(Config()) == ["Acme - Wasp"]
    assert find_profile("wasp", Config()).names == Names(PARAMETERS, NOTES)


def test_a_profile_names_a_chart_and_adds_to_it(read, write, home):
    write(CHART, "chart.csv")
    own = '[controllers]\ndrive = "nrpn 1:2 max 99"\n[notes]\nRim_Shot = 37'
    profile = read(f'chart = "chart.csv"\nchannel = 3\n{own}', "wasp.toml")
    drive = Parameter(130, "nrpn", highest=99)
    assert profile.names == Names(PARAMETERS | {"drive": drive}, {"rim-shot": 37})
    assert (profile.channel, profile.home.path.name) == (3, "wasp.toml")
    with pytest.raises(UserError, match=r"gone\.csv: .*no such file.*wasp\.toml"):
        read('chart = "gone.csv"', "wasp.toml")
    (home / "chart.csv").write_text(CHART)
    (home / "config.toml").write_text('[profiles.wasp]\nchart = "chart.csv"')
    assert find_profile("wasp", load_config()).names.parameters == PARAMETERS


@pytest.mark.parametrize("parameter", PARAMETERS.values(), ids=PARAMETERS)
def test_a_parameter_in_words_and_in_bytes(parameter):
    assert read_parameter(parameter_text(parameter)) == parameter
    for value in range(parameter.lowest, parameter.highest + 1):
        data = [byte for _, byte in parameter.changes(value)]
        assert parameter.value_of(*data[2 * (parameter.kind == "nrpn") :]) == value


def test_the_manuals_profile_has_no_mistakes(read, write):
    page = (Path(__file__).parents[3] / "docs/reference/profiles.md").read_text("utf-8")
    write(CHART, "KORG - minilogue.csv")
    profile = read(re.findall(r"```toml\n(.*?)```", page, re.S)[0], "korg.toml")
    assert (profile.warnings, profile.names.parameter("pitch").address) == ((), "CC 29/61")
