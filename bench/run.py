"""Measure each speed target beside its baseline: `python bench/run.py [NAME...]`

It prints the table of docs/contributing/performance.md.
"""

import compileall
import os
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import compiling
import following
import ide
import limits
import linearity
import lsp
import quartet
import rendering
import repl
import takes
import timing

BENCHMARKS = {
    "lateness": timing.lateness,
    "first-note": timing.first_note,
    "late-lines": repl.late_lines,
    "sets": repl.opening,
    "thru": timing.thru,
    "sync": following.following,
    "start": ide.start,
    "typing": ide.typing,
    "roll": ide.roll,
    "cpu": ide.processor,
    "book": compiling.book,
    "musicxml": quartet.to_midi,
    "compile": compiling.compile_speed,
    "lsp": lsp.diagnostics,
    "takes": takes.written_down,
    "synth": rendering.voices,
    "lexers": linearity.long_lines,
    "scaling": compiling.scaling,
    "limits": limits.at_the_limits,
}


def main(names: list[str]) -> int:
    if not set(names) <= BENCHMARKS.keys():
        sys.exit(f"the benchmarks are: {', '.join(BENCHMARKS)}")
    # The programs that are being measured must end too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # As pip does when it installs a wheel. Without this, every start would compile the sources.
    for package in ("lang", "midi", "session", "themes", "tui", "cli"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    print("| what | mutui | baseline | ratio | target |\n|---|---|---|---|---|")
    all_met, took = True, []
    for name in names or BENCHMARKS:
        started = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            os.environ["MUTUI_HOME"] = folder
            try:
                for row in BENCHMARKS[name](Path(folder)):
                    print(row, flush=True)
                    all_met &= row.is_met
            except Exception:
                # One broken benchmark must not cost the figures of the others.
                traceback.print_exc()
                all_met = False
        took.append(f"{name} {time.monotonic() - started:.0f} s")
    print("\nThe benchmarks took:", ", ".join(took), file=sys.stderr)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
