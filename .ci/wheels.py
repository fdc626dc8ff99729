"""See that mutui installs without a compiler on each Python and system that it supports.

uv does the resolving, because pip reads environment markers only for the Python that runs it.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

PROJECT = Path(__file__).parent.parent / "pyproject.toml"
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
    "x86_64-pc-windows-msvc",
    "aarch64-pc-windows-msvc",
)
BINDINGS = {"python-rtmidi", "supriya-midi"}


def resolve(python, system, *options):
    """The `name==version` of every dependency, direct or not."""
    command = [sys.executable, "-m", "uv", "pip", "compile", PROJECT, "--system-certs", "--quiet"]
    command += ["--no-annotate", "--no-header", "--python", sys.executable]
    command += ["--python-version", python, "--python-platform", system, *options]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


def problem_on(target):
    try:
        with_wheels = resolve(*target, "--only-binary", ":all:")
        # pip takes the newest release, even if only an older one has a wheel.
        newest = resolve(*target)
    except subprocess.CalledProcessError as error:
        return error.stderr.strip()
    if to_be_built := newest - with_wheels:
        return f"no wheel of {', '.join(sorted(to_be_built))}"
    if len(BINDINGS & {pin.partition("==")[0] for pin in newest}) != 1:
        return "there must be exactly one MIDI binding"
    return None


def main():
    targets = list(product(PYTHONS, SYSTEMS))
    with ThreadPoolExecutor(4) as pool:
        problems = list(pool.map(problem_on, targets))
    for (python, system), problem in zip(targets, problems, strict=True):
        if problem:
            print(f"Python {python} on {system}: {problem}", file=sys.stderr)
    print(f"{problems.count(None)} of {len(targets)} Pythons and systems have all their wheels")
    return int(any(problems))


if __name__ == "__main__":
    sys.exit(main())
