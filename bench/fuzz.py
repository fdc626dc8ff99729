"""Run one notation's parser, lexer and REPL wrapper under atheris.

    python bench/fuzz.py LANG [libFuzzer options, such as -max_total_time=600]

The corpus, and any input that fails, go to build/fuzz/LANG/.
"""

import sys
from pathlib import Path

import atheris

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))

lang, *options = sys.argv[1:]
with atheris.instrument_imports(include=["mutui"]):
    from mutui import reference
    from mutui.lang.registry import NOTATIONS
    from mutui.session.files.document import Document
    from support.properties import check_any_text

    notation = NOTATIONS[lang]
    # Some modules are imported only when they are first used.
    check_any_text(notation.reader.template, lang)


def try_input(data: bytes) -> None:
    check_any_text(data.decode("utf-8", "replace"), lang)


folder = ROOT / "build" / "fuzz" / lang
corpus = folder / "corpus"
corpus.mkdir(parents=True, exist_ok=True)
snippets = [block.partition("\n")[2] for block in reference.page(lang).split("```")[1::2]]
for number, seed in enumerate([Document.example(notation).text, *snippets]):
    (corpus / f"seed-{number}").write_text(seed, encoding="utf-8")
words = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in notation.reader.keywords)
(folder / "words").write_text("".join(f'"{word}"\n' for word in words) or '" "\n')
# Instrumented code is slow, so a piece near a limit may take long without being a hang.
defaults = ["-max_len=400", "-timeout=120", f"-dict={folder}/words", f"-artifact_prefix={folder}/"]
atheris.Setup([sys.argv[0], *defaults, *options, str(corpus)], try_input)
atheris.Fuzz()
