"""The real songs that are measured: each notation's largest in ../shared, or else its example."""

import shutil
from pathlib import Path

from harness import HERE

from mutui import examples

CASES = HERE.parent.parent / "shared/conformance"
# Generated cases are no songs, so JRMI has only its example. Larger ANSI files are mostly picture.
_SONGS = {
    "nas": (CASES / "namidi-1.0/bebop25.nas", "welcome.nas"),
    "mux": (CASES / "musicinator/through.mux", "round.mux"),
    "ansi": (CASES / "ansi/fiddle.ams", "korobeiniki.bas"),
    "jrmi": (None, "ode-to-joy.jrmi"),
    "melody": (CASES / "melody/song3.txt", "ode-to-joy.melody"),
    "abc": (CASES / "abc/jigs.abc", "session-tunes.abc"),
    "mml": (CASES / "mml/jaunty_gumption.mml", "frere-jacques.mml"),
}
LANGS = tuple(_SONGS)


def song(lang: str, folder: Path) -> Path:
    """A copy in the folder, with its .aux file if it has one."""
    real, example = _SONGS[lang]
    path = real if real and real.exists() else examples.FOLDER / example
    if (aux := path.with_suffix(".aux")).exists():
        shutil.copy(aux, folder)
    return Path(shutil.copy(path, folder))
