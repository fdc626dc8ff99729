"""Finding SoundFonts where systems and users keep them."""

import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

NO_SOUNDFONT = "none"

# (channel, the SoundFont that the song asks for there)
Wishes = tuple[tuple[int, Path], ...]

_EXTENSIONS = (".sf2", ".sf3")
# A default must have all of General MIDI's instruments. These names say so, the best first.
_GENERAL_MIDI = ("default", "generaluser", "fluidr3gm", "musescoregeneral", "general", "gm")
_HEADER_BYTES = 4096


def soundfont_folders() -> list[Path]:
    """Where SoundFonts are looked for. The first is the best place for the user's own."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - Path.home() raises if there is none.
    own = Path(os.environ.get("XDG_DATA_HOME") or home / ".local/share")
    shared = os.environ.get("XDG_DATA_DIRS", "").split(os.pathsep)
    roots = [own, *(Path(root) for root in shared if root)]
    roots += map(Path, ("/usr/local/share", "/usr/share", "/opt/homebrew/share"))
    kinds = ("soundfonts", "sounds/sf2", "sounds/sf3")
    folders = [root / kind for root in roots for kind in kinds]
    if sys.platform == "darwin":
        folders[:0] = [home / "Library/Audio/Sounds/Banks", Path("/Library/Audio/Sounds/Banks")]
    elif sys.platform == "win32":
        common = Path(os.environ.get("PROGRAMDATA", "C:/ProgramData"))
        folders = [home / "soundfonts", common / "soundfonts", Path("C:/soundfonts")]
    folders += [home / "soundfonts", home / "Documents/MuseScore4/SoundFonts"]
    return list(dict.fromkeys(folders))


def find_soundfont(name: str) -> Path | None:
    """By file name, or by the title inside the file. Case and punctuation do not matter."""
    wanted = _plain(name[:-4] if name.lower().endswith(_EXTENSIONS) else name)
    if not wanted:
        return None
    installed = installed_soundfonts()
    named = [path for path in installed if _plain(path.stem) == wanted]
    found = named or [path for path in installed if _plain(title_of(path) or "") == wanted]
    return found[0] if found else None


def default_soundfont() -> Path | None:
    # An .sf3 file is compressed, and takes seconds to load.
    installed = sorted(installed_soundfonts(), key=lambda path: path.suffix.lower())
    found = (path for hint in _GENERAL_MIDI for path in installed if hint in _plain(path.stem))
    return next((path.resolve() for path in found if title_of(path) is not None), None)


def soundfonts_for(synths: Sequence[tuple[int, str]]) -> Wishes:
    """Those in a `Score.synths` that the user has."""
    paths = {name: find_soundfont(name) for name in {name for _, name in synths}}
    return tuple((channel, path) for channel, name in synths if (path := paths[name]))


def title_of(path: Path) -> str | None:
    """What a SoundFont calls itself, or None if the file cannot be read as one."""
    try:
        with path.open("rb") as file:
            header = file.read(_HEADER_BYTES)
    except OSError:
        return None
    if header[:4] != b"RIFF" or header[8:12] != b"sfbk":
        return None
    title = re.search(rb"INAM.{4}([^\0]*)", header, re.DOTALL)
    return title[1].decode("latin-1") if title else ""


def installed_soundfonts() -> list[Path]:
    found: list[Path] = []
    for folder in soundfont_folders():
        try:
            # A download often unpacks into a folder of its own.
            paths = [*sorted(folder.glob("*")), *sorted(folder.glob("*/*"))]
            found += [
                path for path in paths if path.suffix.lower() in _EXTENSIONS and path.is_file()
            ]
        except OSError:
            continue
    return found


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold().replace("version", "v"))
