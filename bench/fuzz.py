"""Run a reader under atheris, and go on to what a user does next with the result.

    python bench/fuzz.py TARGET [libFuzzer options, such as -max_total_time=600]

TARGET is a notation, or basic, cycle, midi, musicxml or set. The corpus goes to build/fuzz/TARGET/,
and so does the shortest input of each kind that fails, with its traceback. A find ends no run.
"""

import ast
import os
import re
import resource
import signal
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from random import Random

import atheris

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests"))
CPU_SECONDS = 4
MEMORY = 2 << 30
# With these a huge piece is refused soon, so what runs out of time has escaped the limits.
LIMITS = {"MAX_NOTES": 10_000, "MAX_SETTINGS": 10_000, "MAX_STEPS": 50_000}

with atheris.instrument_imports(include=["mutui"]):
    import fuzz_checks
    import fuzz_xml

    from mutui import reference
    from mutui.lang import compile_text
    from mutui.lang.reading.registry import NOTATIONS
    from mutui.midi.files.writer import midi_file
    from mutui.session.files.document import Document
    from support import midi_files, random_scores, sheets


def literals(pattern: str) -> list[str]:
    """The strings in some source files. A reader's are its words, and its tests' are seeds."""
    trees = (ast.parse(path.read_bytes()) for path in ROOT.glob(pattern))
    values = (getattr(node, "value", None) for tree in trees for node in ast.walk(tree))
    texts = {value for value in values if isinstance(value, str) and value}
    return sorted(text.encode(errors="replace").decode() for text in texts)


def blocks(page: str) -> list[str]:
    return [block.partition("\n")[2] for block in page.split("```")[1::2]]


def seeds(target: str) -> Iterator[str | bytes]:
    if target == "musicxml":
        yield from fuzz_xml.seeds(literals("tests/lang/musicxml/*.py"))
    elif target == "midi":
        for lang in ("nas", "abc"):
            yield from (midi_file(compile_text(one, lang).score) for one in seeds_of_page(lang))
        for chance in map(Random, range(8)):
            yield midi_file(sheets.humanised(sheets.tidy_score(chance), chance))
            yield midi_file(random_scores.random_score(chance))
        for text in literals("tests/midi/files/*.py"):
            if re.fullmatch(r"( *[0-9a-f]{2}){4,} *", text):
                yield midi_files.file_of(text + midi_files.END)
    elif target == "cycle":
        texts = literals("tests/lang/namidi/cycles/*.py")
        yield from (text if '"' in text else f'"{text}"' for text in texts if len(text) < 200)
    elif target == "set":
        yield from blocks((ROOT / "docs/reference/sets.md").read_text(encoding="utf-8"))
        for text in literals("tests/session/repl/test_sets.py"):
            yield f"mutui set 1\nloop a 480: C3\nstart\n{text}\nend\n"
        for lang in NOTATIONS:
            for text in seeds_of_page(lang):
                music = text.strip().replace("\n", "\n| ")
                loop = f"loop a {NOTATIONS[lang].reader.sample_entry}"
                yield f"mutui set 1\nlang {lang}\nline {music}\n{loop}\nend\n"
    else:
        notation = NOTATIONS["ansi" if target == "basic" else target]
        yield from (Document.example(notation).text, *seeds_of_page(notation.name))
        tests = "ansi/*listings" if target == "basic" else f"{notation.package}/*"
        heading = "X:1\nK:C\n" if target == "abc" else ""
        yield from (heading + text for text in literals(f"tests/lang/{tests}.py") if len(text) > 9)


def seeds_of_page(lang: str) -> list[str]:
    return blocks(reference.page(lang))


def words(target: str) -> list[str]:
    folders = {"basic": "lang/ansi", "midi": "midi/files", "set": "session/repl/sets"}
    folders["cycle"] = "lang/namidi/cycles"
    package = NOTATIONS[target].package if target in NOTATIONS else target
    texts = literals(f"{folders.get(target, f'lang/{package}')}/**/*.py")
    # Messages and docstrings are left out; a pattern or a statement's usage gives its words.
    terse = [text for text in texts if text.count(" ") < 5]
    found = {word for text in terse for word in re.findall(r"[A-Za-z][\w$-]+", text)}
    return sorted(found.union((text for text in terse if len(text) < 24), fuzz_xml.NUMBERS))


def check(data: bytes) -> None:
    if target == "cycle":
        fuzz_checks.check_cycle(data.decode("utf-8", "replace"))
        return
    names = {"basic": ".bas", "midi": ".mid", "musicxml": ".musicxml", "set": ".mutui"}
    path = folder / f"input{names.get(target) or NOTATIONS[target].extensions[0]}"
    path.write_bytes(data)
    if target == "set":
        fuzz_checks.check_set(path)
    else:
        fuzz_checks.check_file(path, Random(data))


def try_input(data: bytes) -> None:
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        check(data)
    except Exception as error:
        signal.setitimer(signal.ITIMER_PROF, 0)
        last = traceback.extract_tb(error.__traceback__)[-2 if type(error) is TimeoutError else -1]
        # Failed checks share their line, so their first words tell them apart.
        cause = "-".join(re.findall(r"\b[a-z]+\b", str(error))[:4])
        find = folder / f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}-{cause}"
        if not find.exists() or len(data) < find.stat().st_size:
            find.write_bytes(data)
            find.with_suffix(".txt").write_text(traceback.format_exc(), errors="replace")
    signal.setitimer(signal.ITIMER_PROF, 0)


def time_out(*_: object) -> None:
    raise TimeoutError


target, *options = sys.argv[1:]
folder = ROOT / "build" / "fuzz" / target
(corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
for module in list(sys.modules.values()):
    if getattr(module, "__name__", "").startswith("mutui."):
        vars(module).update({name: LIMITS[name] for name in LIMITS.keys() & vars(module)})
signal.signal(signal.SIGPROF, time_out)
resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()[:60]) for word in words(target))
(folder / "words").write_text("".join(f'"{word}"\n' for word in escaped))
# Many modules are imported only when they are first used.
with atheris.instrument_imports(include=["mutui"]):
    for number, seed in enumerate(seeds(target)):
        (corpus / f"seed-{number}").write_bytes(seed if isinstance(seed, bytes) else seed.encode())
    is_xml = target == "musicxml"
    mutator = fuzz_xml.Mutator(corpus, words(target)) if is_xml else None
    defaults = [f"-max_len={8000 if is_xml else 600}", f"-dict={folder / 'words'}", "-timeout=3600"]
    arguments = [sys.argv[0], *defaults, f"-artifact_prefix={folder}{os.sep}", *options]
    atheris.Setup([*arguments, str(corpus)], try_input, custom_mutator=mutator)
    atheris.Fuzz()
