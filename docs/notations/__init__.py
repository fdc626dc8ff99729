"""The notations' reference pages and the tutorial, which ship with mutui for its help screen."""

from pathlib import Path

FOLDER = Path(__file__).parent


def page(notation: str) -> str:
    """The Markdown page of the notation with this `--lang` name."""
    return (FOLDER / f"{notation}.md").read_text(encoding="utf-8")


def tutorial() -> str:
    """It lies beside this folder, both in a checkout and in the wheel."""
    return (FOLDER.parent / "tutorial.md").read_text(encoding="utf-8")
