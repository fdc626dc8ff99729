"""Only one package may break when Textual changes its private parts."""

import ast
import importlib
import inspect
import re
import tomllib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
THE_PLACE = ROOT / "tui/terminal/textual_private"


def is_private(name):
    return bool(re.match(r"_[^_]", name)) and name not in ("_replace", "_asdict", "_fields")


@cache
def members(base):
    """With those that only instances have."""
    source = inspect.getsource(inspect.getmodule(base))
    own = re.search(rf"^class {base.__name__}\b.*?(?=^[a-z@]|\Z)", source, re.M | re.S)
    return {*vars(base), *re.findall(r"self\.(_\w+)", own[0])}


def private_uses(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    module = importlib.import_module(f"mutui.{name}")
    tree = ast.parse(path.read_text(encoding="utf-8"))
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parts = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                if parts[0] == "textual":
                    yield from filter(is_private, parts)
        elif isinstance(node, ast.Attribute) and is_private(node.attr):
            if ast.unparse(node.value) not in ("self", "cls", "super()"):
                yield node.attr
        elif isinstance(node, ast.ClassDef):
            bases = getattr(module, node.name, object).__mro__
            theirs = [members(base) for base in bases if base.__module__.startswith("textual.")]
            named = {getattr(n, "attr", "") or getattr(n, "name", "") for n in ast.walk(node)}
            yield from filter(is_private, set().union(*theirs) & set(filter(None, named)))


def test_no_other_file_uses_private_parts():
    """No other folder may import Textual at all: tests/test_import_directions.py holds that."""
    paths = sorted(path for path in (ROOT / "tui").rglob("*.py") if path.parent != THE_PLACE)
    assert paths
    assert [(path.name, name) for path in paths for name in private_uses(path)] == []


@pytest.mark.parametrize("name", ["_xterm_parser", "_character_to_key", "_driver", "_refresh_size"])
def test_imports_attributes_and_overrides_are_all_noticed(name):
    assert any(name in private_uses(path) for path in THE_PLACE.glob("*.py"))


def test_the_version_under_test_is_the_one_that_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"textual=={version('textual')}" in project["dependencies"]
