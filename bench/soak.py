"""A whole evening on stage, in the real `mutui repl` on real JACK ports. It exits 1 on a fault."""

import argparse
import os
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "tests"))

import mido
from soak_checks import CHECKS, PERIOD_FRAMES, Record, line_delays, master_gap
from soak_stage import KEY_CHANNEL, Stage

from support.jack import BINDINGS, JackServer, keep_sockets_apart

_LINES_A_MINUTE = 1000 / 30
_SCENE_SECONDS, _REPLUG_SECONDS = 11, 60


def _briefly(stage: Stage, doing: str, undoing: str) -> None:
    stage.prompt.enter(doing)
    stage.prompt.idle(2)
    stage.prompt.enter(undoing)


def _kill_the_engine(stage: Stage) -> None:
    stage.engine.kill()
    stage.prompt.expect("restarted")


def _freeze_the_repl(stage: Stage) -> None:
    stage.front_end.suspend()
    stage.prompt.enter(":thru", "own channel", patience=2)
    stage.front_end.resume()


# For each check, a real fault that it must find.
SABOTAGE: dict[str, Callable[[Stage], object]] = {
    "restart": _kill_the_engine,
    "dead-input": lambda stage: _briefly(stage, ":in off", ":in keys"),
    "stuck-note": lambda stage: stage.press(f"{0x8F + KEY_CHANNEL:x} 7f 40"),
    "missing-note": lambda stage: _briefly(stage, ":mute part2", ":mute part2"),
    "missed-scene": lambda stage: (
        stage.prompt.enter(":scene! verse") and stage.prompt.enter(":scene! chorus")
    ),
    "slipped-pulse": lambda stage: stage.prompt.enter(":nudge +1 pulse", "nudged"),
    "no-answer": _freeze_the_repl,
    "memory": lambda stage: stage.prompt.enter(
        ":loop hoard CHANNEL 16 REPEAT 90000 120: C3 END", "beats"
    ),
}


def play(stage: Stage, seconds: float, sabotage: list[str]) -> float:
    """Returns when the music was stopped."""

    def every(gap: float, act: Callable[[], object]) -> list[tuple[float, Callable[[], object]]]:
        return [(gap * (count + 0.5), act) for count in range(round(seconds / gap))]

    plan = [
        *every(60 / _LINES_A_MINUTE, stage.type_line),
        *every(_SCENE_SECONDS, stage.change_scene),
        *every(min(_REPLUG_SECONDS, seconds / 4), stage.replug),
        *every(2, stage.look_at_processes),
        *((seconds / 2, partial(SABOTAGE[name], stage)) for name in sabotage),
    ]
    is_over = threading.Event()
    players = [
        threading.Thread(target=work, args=[is_over])
        for work in (stage.run_master, stage.play_keys)
    ]
    began = time.monotonic()
    try:
        for player in players:
            player.start()
        stage.favour_the_master()
        for at, act in sorted(plan, key=lambda step: step[0]):
            stage.prompt.idle(began + at - time.monotonic())
            act()
        stage.prompt.idle(1)
    finally:
        is_over.set()
        for player in players:
            player.join()
        os.sched_setscheduler(0, os.SCHED_OTHER | os.SCHED_RESET_ON_FORK, os.sched_param(0))
    end = time.monotonic()
    stage.master.send("fc")
    stage.prompt.idle(1)
    return end


def _show_faults(folder: Path) -> None:
    for log in folder.rglob("faults.log"):
        print(log.read_text())


def soak(folder: Path, seconds: float, binding: str, sabotage: list[str]) -> bool:
    with Stage() as stage:
        stage.callback(_show_faults, folder)
        stage.open(binding, folder)
        stage.prepare_scenes()
        end = play(stage, seconds, sabotage)
        processes = stage.front_end, *stage.front_end.children()
        busy = [f"{sum(one.cpu_times()[:2]) / seconds:.0%}" for one in processes]
        stage.prompt.enter(f":save {folder / 'take.mid'}", "as they were heard", patience=300)
        record = Record(stage, end, mido.MidiFile(folder / "take.mid"))
    print(f"{seconds / 60:g} minutes on {stage.binding}\n\n| check | figures | |\n|---|---|---|")
    results = {name: check(record) for name, check in CHECKS.items()}
    for name, (figures, has_passed) in results.items():
        print(f"| {name} | {figures} | {'passed' if has_passed else '**FAILED**'} |")
    print(f"| the master's longest gap | {master_gap(record)} | |")
    print(f"| Enter to the note | {line_delays(record)} | |")
    print(f"| share of a core: the REPL, and its engine | {', '.join(busy)} | |")
    return stage.binding == binding and all(has_passed for _, has_passed in results.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--binding", choices=BINDINGS, default="python-rtmidi")
    parser.add_argument(
        "--sabotage", nargs="+", choices=SABOTAGE, default=[], help="make these checks fail"
    )
    arguments = parser.parse_args()
    if arguments.minutes < 0.5:
        parser.error("the checks need at least 0.5 minutes")
    # All that it has started must end too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    keep_sockets_apart()
    server = JackServer(PERIOD_FRAMES, real_time=True)
    os.environ.update(server.environment)
    try:
        with tempfile.TemporaryDirectory() as folder:
            seconds = 60 * arguments.minutes
            return int(not soak(Path(folder), seconds, arguments.binding, arguments.sabotage))
    finally:
        server.stop()


if __name__ == "__main__":
    sys.exit(main())
