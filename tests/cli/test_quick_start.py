import subprocess
import sys

# In a process of its own, since these change the interpreter.
SCRIPT = """
import dataclasses, gc, sys
from mutui.cli.quick_start import importing
from mutui.tui.terminal.lean_import import import_textual

with importing():
    import_textual()

    @dataclasses.dataclass(frozen=True, order=True)
    class Key:
        pitch: int = 60

    class Chord(Key):
        def __init__(self):
            super().__init__(pitch=48)

print(gc.isenabled(), sorted({"ssl", "textual.command", "textual.widgets._input"} & {*sys.modules}))
print(Chord(), Key(), Key(1) == Key(1) < Key(2), len({Key(1), Key(1), Key(2)}))
try:
    Key(1).pitch = 2
except dataclasses.FrozenInstanceError:
    print("frozen")
from textual.command import Provider
import ssl
print(Provider.__name__)
"""


def test_what_the_start_puts_off_still_works_when_it_is_used():
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT], text=True)
    methods = "Chord(pitch=48) Key(pitch=60) True 2"
    assert printed.splitlines() == ["True []", methods, "frozen", "Provider"]
