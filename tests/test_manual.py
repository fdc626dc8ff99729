"""The manual's links lead somewhere, and the commands of its how-tos work."""

import re
import shlex
from pathlib import Path

import pytest

from mutui.cli.main import main

DOCS = Path(__file__).parents[1] / "docs"
PAGES = sorted(DOCS.rglob("*.md"))
BOOK = "X:1\nT:One\nM:2/4\nK:G\nGABc dcBA|\n\nX:2\nT:Two\nM:2/4\nK:D\nDEFG AGFE|\n"


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def links(page):
    """Each link within the project, as a file and an anchor."""
    for target in re.findall(r"\]\(([^)\s:]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_a_heading():
    found = [(page, *link) for page in (*PAGES, DOCS.parent / "README.md") for link in links(page)]
    assert len(found) > 100
    assert [
        f"{page.name}: {file.name}#{anchor}"
        for page, file, anchor in found
        if not file.exists() or (anchor and anchor not in anchors(file))
    ] == []


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    assert set(PAGES) - {file for file, _ in links(index)} == {index}


@pytest.mark.parametrize("name", ["tune-book", "midi-file"])
def test_the_commands_of_a_how_to_work(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.abc").write_text(BOOK)
    assert main(["export", "book.abc", "-o", "song.mid"]) == 0
    blocks = re.findall(r"```sh\n(.*?)```", (DOCS / f"how-to/{name}.md").read_text("utf-8"), re.S)
    commands = [shlex.split(line)[1:] for line in "".join(blocks).splitlines()]
    # The others need a terminal or a synth.
    commands = [words for words in commands if words[0] in ("check", "export", "transpose")]
    assert len(commands) >= 5
    for words in commands:
        assert main(words) == 0, words
        assert "-o" not in words or (tmp_path / words[-1]).stat().st_size
