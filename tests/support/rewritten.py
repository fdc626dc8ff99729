"""What must survive the writers of notations with no staves. .ci/round_trip.py checks it too."""

from importlib import import_module
from math import log2
from pathlib import Path
from tempfile import TemporaryDirectory

from mutui.lang import compile_text
from mutui.lang.reading.registry import NOTATIONS
from mutui.lang.score.source import NOWHERE
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses
from mutui.lang.sheet.performing import perform

LANGS = ("mml", "mux", "ansi", "jrmi", "melody")


def rewritten(piece, lang):
    """The text, its losses, what it compiles to, and the sheet that it was written from."""
    writer = import_module(f"mutui.lang.{NOTATIONS[lang].package}.writer")
    sheet = sheet_of(piece, Losses(), writer.MEANS)
    losses = Losses()
    text = writer.write(sheet, losses)
    with TemporaryDirectory() as folder:
        path = Path(folder, "song").with_suffix(NOTATIONS[lang].extensions[0])
        if lang == "mux":
            path.with_suffix(".aux").write_text(writer.write_aux(sheet))
        return text, list(losses), compile_text(text, lang, path=path), sheet


def problems(piece, lang):
    """How the notes that are read back differ from the sheet's, in ways that no loss names."""
    _, losses, result, sheet = rewritten(piece, lang)
    if result.diagnostics and result.score.notes:
        return [f"the text gives {result.diagnostics[0]}"]
    if not result.ok:
        return [f"the text gives {result.errors[0]}"]
    return differences(perform(sheet, NOWHERE)[0], result.score, losses)


def differences(before, after, losses):
    def names(*words):
        return any(word in loss for word in words for loss in losses)

    if names("too short"):
        return []
    in_beats = names("the exact tempo", "the tempo,", "changes of tempo")
    scale = 1
    if in_beats and before.length:
        scale = 2 ** round(
            log2(after.length / after.resolution * before.resolution / before.length)
        )

    def notes(score, scale):
        def time(tick):
            return tick / score.resolution * scale / 2 if in_beats else score.seconds_at(tick)

        period = 12 if names("the octave") else 128
        return [(time(one.start), time(one.end), one.pitch % period) for one in score.notes]

    slack = 0.04 if names("rounded", "exact times") else 0.002 + before.duration / 20_000
    ends_matter = not names("ties", "overlap")
    left = notes(after, 1)
    for start, end, pitch in notes(before, scale):
        for place, other in enumerate(left):
            is_alike = other[2] == pitch and abs(other[0] - start) <= slack
            if is_alike and (abs(other[1] - end) <= slack or not ends_matter):
                del left[place]
                break
        else:
            return [f"pitch {pitch} at {start:.3f} is missing"]
    return [f"{len(left)} notes are added"] if left else []
