"""What must survive being written as NAMIDI. The property test and .ci/round_trip.py check it."""

from collections import defaultdict

from mutui.lang import compile_text
from mutui.lang import controllers as cc
from mutui.lang.namidi.writer import write_namidi
from mutui.lang.namidi.writer.ordering import spread_out
from mutui.midi.messages import NOTE_ON, PROGRAM, channel_of, kind_of, timed_messages

CHOOSERS = (cc.RPN, cc.RPN_LSB, cc.NRPN, cc.NRPN_LSB)
AFTER_RESET = {"pedal": False, "bend": 0, cc.EXPRESSION: 127}


def round_trip_problems(score):
    """What differs after writing and compiling, and is not named as a loss."""
    text, losses = write_namidi(score)
    result = compile_text(text, "nas")
    if result.diagnostics:
        return [f"the text gives {result.diagnostics[0]}"]
    # What is moved by a tick is named as a loss. Each note must still be struck with its program.
    before, after = facts(spread_out(score, [])), facts(result.score)
    before["programs struck"], after["programs struck"] = map(strikes, (score, result.score))
    return [
        f"{what} differ"
        for what in sorted(before.keys() | after.keys())
        if before.get(what) != after.get(what) and not is_named(what, losses)
    ]


def strikes(score):
    programs, struck = {}, set()
    for _, message in timed_messages(score):
        if kind_of(message) == PROGRAM:
            programs[channel_of(message)] = message[1]
        elif kind_of(message) == NOTE_ON:
            struck.add((message[:2], programs.get(channel_of(message))))
    return struck


def is_named(what, losses):
    if what in ("lyrics", "system exclusive messages"):
        return f"NAMIDI cannot say {what}" in losses
    if what == "texts":
        return any(loss.endswith("in texts") or "in one text" in loss for loss in losses)
    if what.startswith("controller "):
        return any(loss.split()[3:5] == what.split()[:2] for loss in losses)
    return what == "pressure values" and "NAMIDI cannot say channel pressure" in losses


def facts(score):
    markers = [marker.text for marker in score.markers]
    return {
        "lengths": (score.resolution, score.length),
        "notes": sorted(note[:5] for note in score.notes),
        "tempos": score.tempos,
        "metres": score.metres,
        "keys": score.keys,
        "lyrics": [lyric[:2] for lyric in score.lyrics],
        "system exclusive messages": [sysex[:2] for sysex in score.sysex],
        "marker times": [marker.tick for marker in score.markers],
        "texts": (score.title, score.copyright, score.synths, markers),
        **setting_histories(score),
    }


def setting_histories(score):
    """What a synth would hold after each tick: one setting can be sent in several ways."""
    histories = defaultdict(dict)
    channels = defaultdict(dict)
    for control in score.controls:
        state = channels[control.channel]
        for name, value in effects(control, state).items():
            state[name] = value
            label = f"controller {name}" if isinstance(name, int) else name
            histories[f"{label} values"][control.channel, control.tick] = value
    return histories


def effects(control, state):
    number, value = control.controller, control.value
    if control.kind == "program":
        return {"program": value, "program's bank": state.get("bank", 0)}
    if control.kind != "controller":
        return {control.kind: value}
    if number == cc.SUSTAIN:
        return {"pedal": value >= 64}
    if number in (cc.BANK, cc.BANK_LSB):
        high, low = divmod(state.get("bank", 0), 128)
        return {"bank": 128 * value + low if number == cc.BANK else 128 * high + value}
    if number in CHOOSERS:
        state[number] = value
        if number in (cc.NRPN, cc.NRPN_LSB):
            state[cc.RPN] = state[cc.RPN_LSB] = None
        return {}
    if number in (cc.DATA_ENTRY, cc.DATA_ENTRY_LSB):
        return data_entry(number == cc.DATA_ENTRY, value, state)
    if number == cc.RESET_CONTROLLERS:
        state[cc.RPN] = state[cc.RPN_LSB] = None
        return {name: to for name, to in AFTER_RESET.items() if state.get(name, to) != to}
    return {number: value}


def data_entry(coarse, value, state):
    parameter = state.get(cc.RPN_LSB) if state.get(cc.RPN) == 0 else None
    if parameter == cc.BEND_RANGE and coarse:
        return {"bend range": min(value, 24)}
    if parameter == cc.FINE_TUNING:
        state["fine"] = 128 * value if coarse else state.get("fine", 8192) // 128 * 128 + value
    elif parameter == cc.COARSE_TUNING and coarse:
        state["coarse"] = value - 64
    else:
        return {}
    cents = 100 * state.get("coarse", 0) + round((state.get("fine", 8192) - 8192) * 100 / 8192)
    return {"tuning": max(-2400, min(cents, 2400))}
