"""The programs that mutui is compared with: `python baselines.py NAME ARGUMENTS...`"""

import sys
import time
from pathlib import Path


def text_area(path: str) -> None:
    from textual.app import App, ComposeResult
    from textual.widgets import TextArea

    class Bare(App[None]):
        def compose(self) -> ComposeResult:
            yield TextArea(Path(path).read_text(encoding="utf-8"))

    Bare().run()


def one_line(frames_a_second: str) -> None:
    from itertools import count

    from textual.app import App, ComposeResult
    from textual.widgets import Static

    line, frames = Static(), count()

    def redraw() -> None:
        line.update(f"frame {next(frames)}", layout=False)

    class Bare(App[None]):
        CSS = "Static { height: 1; }"

        def compose(self) -> ComposeResult:
            yield line

        def on_mount(self) -> None:
            self.set_interval(1 / float(frames_a_second), redraw)

    Bare().run()


def note_on_a_key() -> None:
    import rtmidi
    from textual.app import App

    port = rtmidi.MidiOut(0, "bare")

    class Bare(App[None]):
        def on_key(self, event) -> None:
            if event.key == "f5":
                port.send_message(b"\x90\x3c\x40")
            elif event.key == "q":
                self.exit()

    Bare().run()
    port.close_port()


def sleeper(start_file: str, offsets_file: str) -> None:
    """Sleeps to each offset from the engine's start, and prints how many seconds late it woke."""
    offsets, late = [float(word) for word in Path(offsets_file).read_text().split()], []
    while not (written := Path(start_file).read_text()).endswith("\n"):
        time.sleep(0.02)
    for deadline in [float(written) + offset for offset in offsets]:
        time.sleep(max(0, deadline - time.perf_counter()))
        late.append(time.perf_counter() - deadline)
    print(*late)


def ide_with_mido_thread(midi: str, log: str, *arguments: str) -> None:
    """The real IDE, in whose process `mido.MidiFile.play()` runs too."""
    import threading

    import mido

    from mutui.cli.main import main

    file, times = mido.MidiFile(midi), []

    # mido merges the tracks on first use, which would count as lateness.
    assert file.length

    def play() -> None:
        time.sleep(3)
        start = time.perf_counter()
        for _ in file.play():
            times.append(time.perf_counter() - start)

    threading.Thread(target=play, daemon=True).start()
    main(arguments)
    Path(log).write_text(" ".join(map(str, times)))


def forwarder(source: str, target: str) -> None:
    import rtmidi

    out = rtmidi.MidiOut(rtmidi.API_UNIX_JACK, "forward out")
    out.open_port(out.get_ports().index(target))
    keys = rtmidi.MidiIn(rtmidi.API_UNIX_JACK, "forward in")
    keys.open_port(keys.get_ports().index(source))
    keys.set_callback(lambda event, _: out.send_message(event[0]))
    print("ready", flush=True)
    sys.stdin.read()
    keys.delete()
    out.delete()


def music21_export(book: str, folder: str) -> None:
    from music21 import converter

    # It fails on the whole book, but reads each tune by itself.
    for number, tune in enumerate(Path(book).read_text(encoding="utf-8").split("\nX:")[1:]):
        converter.parse(f"X:{tune}", format="abc").write("midi", Path(folder, f"{number}.mid"))


def music21_convert(source: str, target: str) -> None:
    from music21 import converter

    converter.parse(source, forceSource=True).write("midi", target)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
