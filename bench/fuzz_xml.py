"""Seeds and mutations for fuzzing MusicXML. Changing bytes alone would seldom pass the parser."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from random import Random
from xml.etree.ElementTree import Element, ParseError, fromstring, tostring

import atheris

from support.musicxml import CLOSE, EVERYTHING, document, marked, note

NUMBERS = (
    *map(str, (*range(-2, 10), 12, 16, 17, 32, 64, 127, 128, 129, 255, 1000, 65536, 10**17)),
    *("-1000", "0.5", "-0.5", "0.0001", "1e9", "nan", "3+2", "1, 2", "1/3", "²", " "),
)


def seeds(fragments: list[str]) -> Iterator[str | bytes]:
    """Each fragment is tried in the places where it might belong."""
    yield from (EVERYTHING, _packed(EVERYTHING.encode()), _packed(document(note("C4")).encode()))
    yield document(note("C4"), note("D4") + CLOSE, others=[[note("E3", 8), note("F3", 2)]])
    for text in (text for text in fragments if "<" in text and _tree(f"<a>{text}</a>") is not None):
        yield document(text + note("C4"), note("D4") + text, listing=text)
        yield document(note("C4", 4, text + marked(text)) + note("D4"))


class Mutator:
    def __init__(self, corpus: Path, words: list[str]) -> None:
        roots = (_tree(path.read_bytes()) for path in corpus.glob("seed-*"))
        self._words = [word for word in words if word.isprintable()]
        self._tags = [word for word in words if word.replace("-", "_").isidentifier()]
        # By their parent's name, the elements that have been seen in it.
        self._children: dict[str, dict[bytes, Element]] = {}
        for parent in (one for root in roots if root is not None for one in root.iter()):
            self._children.setdefault(parent.tag, {}).update({tostring(one): one for one in parent})

    def __call__(self, data: bytes, most: int, seed: int) -> bytes:
        chance, is_packed = Random(seed), data.startswith(b"PK")
        if not is_packed and chance.random() < 0.1:
            data, is_packed = _packed(data), True
        root = _tree(_unpacked(data) if is_packed else data)
        if root is None or chance.random() < (0.8 if is_packed else 0.03):
            return atheris.Mutate(data, most)
        self._change(root, chance)
        changed = _packed(tostring(root)) if is_packed else tostring(root)
        return changed if len(changed) <= most else data

    def _change(self, root: Element, chance: Random) -> None:
        pairs = [(parent, child) for parent in root.iter() for child in parent]
        parent, child = chance.choice(pairs or [(root, root)])
        value = chance.choice(NUMBERS if chance.random() < 0.7 else self._words)
        place = chance.randint(0, len(parent))
        match chance.randrange(10):
            case 0 if pairs:
                parent.remove(child)
            case 1:
                parent.insert(place, deepcopy(child))
            case 2 | 3 | 4 if known := list(self._children.get(parent.tag, {}).values()):
                parent.insert(place, deepcopy(chance.choice(known)))
            case 5:
                child.insert(0, new := Element(chance.choice(self._tags)))
                new.text = value
            case 6:
                child.set(chance.choice([*child.keys() * 200, *self._tags]), value)
            case _:
                chance.choice([one for one in root.iter() if not len(one)]).text = value


def _tree(text: str | bytes) -> Element | None:
    with suppress(ParseError, ValueError, LookupError):
        return fromstring(text)
    return None


def _packed(score: bytes) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("META-INF/container.xml", '<a><rootfile full-path="a.xml"/></a>')
        archive.writestr("a.xml", score)
    return file.getvalue()


def _unpacked(data: bytes) -> bytes:
    with suppress(Exception):
        return zipfile.ZipFile(io.BytesIO(data)).read("a.xml")
    return b""
