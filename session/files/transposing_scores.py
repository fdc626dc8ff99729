"""Transposes a file that is no text of ours: MIDI or MusicXML."""

from pathlib import Path

from mutui.lang import Compilation
from mutui.lang.score.pitch import MODES, key_tonic
from mutui.lang.sheet.engraving import sheet_of
from mutui.lang.sheet.model import Losses
from mutui.lang.writing.edits import Transpose, TransposeToKey
from mutui.lang.writing.spelling import Interval, interval_from, interval_to_key


def transposed_file(
    data: bytes,
    piece: Compilation,
    edit: Transpose | TransposeToKey,
    encoding: str | None,
    target: Path | None,
) -> tuple[bytes, list[str]]:
    """The new file, of the same kind, and warnings. `piece` is from `data`. Raises `Refusal`."""
    score = piece.score
    if all(note.channel in score.drums_at(note.start) for note in score.notes):
        return data, ["it has no notes to transpose; drums are left alone"]
    warnings = Losses()
    interval = _interval(piece, edit, warnings)
    if not piece.sheet:
        from mutui.midi.files.transposing import transposed_midi

        return transposed_midi(data, score, interval), list(warnings)
    from mutui.lang.musicxml.transposing import transposed_musicxml
    from mutui.lang.musicxml.writer import compressed

    drums = {place for place, part in enumerate(piece.sheet.parts) if part.is_drums}
    text = transposed_musicxml(data, encoding, interval, drums, warnings.add)
    is_packed = target and target.suffix.lower() == ".mxl"
    return compressed(text) if is_packed else text.encode(), list(warnings)


def _interval(piece: Compilation, edit: Transpose | TransposeToKey, warnings: Losses) -> Interval:
    keys = [key.sharps for key in piece.score.keys] or [0]
    if isinstance(edit, Transpose):
        return interval_from(keys[0], edit.semitones, keys)
    sheet = piece.sheet or sheet_of(piece, Losses())
    sharps, mode = sheet.bars[0].key
    is_minor = mode == "major" and _ends_in_minor(piece, sharps)
    if sheet.is_key_guessed or is_minor:
        mode = "minor" if is_minor else mode
        warnings.add(f"its key is taken to be {key_tonic(sharps, mode == 'minor')} {mode}")
    return interval_to_key(sharps, sharps - MODES[mode], edit.key)


def _ends_in_minor(piece: Compilation, sharps: int) -> bool:
    """Files often give a minor key's signature and no mode, or call it major."""
    last = max(note.start for note in piece.score.notes)
    bass = min(note.pitch for note in piece.score.notes if note.end > last)
    return (bass - 7 * (sharps - MODES["minor"])) % 12 == 0
