#!/usr/bin/env python3
"""Run the cases in ../shared. Exactly the disputed ones must differ from their stored answers."""

import subprocess
import sys
from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
# A case whose stored answer is thought to be wrong, and why.
DISPUTED: dict[str, str] = {}


def main() -> int:
    mutui = Path(sys.executable).with_name("mutui")
    folders = [SHARED / "conformance", SHARED / "reported", SHARED / "cycles", SHARED / "exchange"]
    command = [sys.executable, SHARED / "conformance/check", "--mutui", mutui, *folders]
    lines = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    print(*lines, *(f"disputed: {name}: {why}" for name, why in DISPUTED.items()), sep="\n")
    failed = {line[5:].partition(": ")[0] for line in lines if line.startswith("FAIL ")}
    has_finished = bool(lines) and lines[-1].startswith("conformance: ")
    return 0 if has_finished and failed == DISPUTED.keys() else 1


if __name__ == "__main__":
    sys.exit(main())
