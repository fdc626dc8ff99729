"""What must survive being written as NAMIDI. The property test and .ci/round_trip.py check it."""

from collections import defaultdict

from mutui.lang import compile_text
from mutui.lang.namidi.writer import write_namidi
from mutui.midi.messages import NOTE_OFF, NOTE_ON, SYSEX, channel_of, kind_of, timed_messages


def round_trip_problems(score):
    """What differs after writing and compiling, and is not named as a loss."""
    text, losses = write_namidi(score)
    result = compile_text(text, "nas")
    if result.diagnostics:
        return [f"the text gives {result.diagnostics[0]}"]
    before, after = facts(score), facts(result.score)
    if any(loss.endswith("in texts") or "in one text" in loss for loss in losses):
        del before["texts"]
    return [f"{what} differ" for what in before if before[what] != after[what]]


def facts(score):
    timed_texts = (*score.markers, *score.lyrics)
    heading = (score.title, score.author, score.copyright, score.description, score.synths)
    return {
        "lengths": (score.resolution, score.length),
        "notes": sorted(note[:5] for note in score.notes),
        "tempos": score.tempos,
        "metres": score.metres,
        "keys": score.keys,
        "times of texts": [one.tick for one in timed_texts],
        "texts": (heading, [one.text for one in timed_texts]),
        "messages": streams(timed_messages(score)),
    }


def streams(timed):
    """Each channel's messages in order, SysEx among them. Keys that move together are a set."""
    found = defaultdict(list)
    for tick, message in timed:
        kind = kind_of(message)
        for channel in range(1, 17) if kind == SYSEX else [channel_of(message)]:
            stream = found[channel]
            if kind in (NOTE_ON, NOTE_OFF) and stream and stream[-1][:2] == (tick, kind):
                stream[-1][2].add(message)
            else:
                stream.append((tick, kind, {message}))
    return found
