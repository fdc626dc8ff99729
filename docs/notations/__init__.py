"""The notations' reference pages, which ship with mutui for its help screen."""

from pathlib import Path

FOLDER = Path(__file__).parent


def page(notation: str) -> str:
    """The Markdown page of the notation with this `--lang` name."""
    return (FOLDER / f"{notation}.md").read_text(encoding="utf-8")
