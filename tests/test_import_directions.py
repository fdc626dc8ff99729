"""Each folder imports only those below it, and only its own libraries."""

import ast
import re
import sys
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from mutui.lang.reading.registry import NOTATIONS

ROOT = Path(__file__).parent.parent
SHIPPED = {"examples", "reference"}
MAY_IMPORT = {
    "lang": {"pygments", "numpy"},
    "midi": {"lang", "mido", "numpy", "miniaudio", "fluidsynth", "soundfile"},
    "themes": {"rich"},
    "session": {"lang", "midi", "themes", "rich", "platformdirs", "tomlkit", *SHIPPED},
    "tui": {"lang", "midi", "session", "themes", "rich", "textual", *SHIPPED},
    "cli": {"lang", "midi", "session", "themes", "tui", "rich", "prompt_toolkit", *SHIPPED},
}
MAY_IMPORT["cli"] |= {"pygls", "lsprotocol"}


@cache
def imported_names(path):
    """Also those in functions, and those for types alone."""
    return list(_imported_names(path))


def _statements(node):
    """Most nodes are parts of expressions, and those hold no import."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def _imported_names(path):
    for node in _statements(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                yield prefix + alias.name


def imported_by(path):
    return [name.removeprefix("mutui.").partition(".")[0] for name in imported_names(path)]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_go_one_way(folder):
    allowed = {folder, *MAY_IMPORT[folder], *sys.stdlib_module_names}
    paths = list((ROOT / folder).rglob("*.py"))
    assert paths
    assert [
        (path, name) for path in paths for name in imported_by(path) if name not in allowed
    ] == []


@pytest.mark.parametrize("folder", ["score", "sheet", "musicxml"])
def test_what_all_notations_share_names_none_of_them(folder):
    """The text is searched, since a module's name in a string can be imported too."""
    packages = "|".join(notation.package for notation in NOTATIONS.values())
    paths = list((ROOT / "lang" / folder).rglob("*.py"))
    assert paths
    naming = re.compile(rf"lang(?:\.| import )(?:{packages})\b")
    assert [path for path in paths if naming.search(path.read_text(encoding="utf-8"))] == []


def test_only_lexers_import_pygments():
    users = {path.name for path in (ROOT / "lang").rglob("*.py") if "pygments" in imported_by(path)}
    assert users <= {"lexing.py", "lexer.py"}


def test_no_files_import_each_other_in_a_circle():
    paths = {
        ".".join(["mutui", *path.relative_to(ROOT).with_suffix("").parts]).removesuffix(
            ".__init__"
        ): path
        for folder in MAY_IMPORT
        for path in (ROOT / folder).rglob("*.py")
    }
    imports = {
        module: {
            name if name in paths else name.rpartition(".")[0] for name in imported_names(path)
        }
        for module, path in paths.items()
    }
    # A circle raises an error that lists its files.
    assert set(TopologicalSorter(imports).static_order()) >= paths.keys()
