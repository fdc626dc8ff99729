"""Compiles an exported text again, so that no note changes without a word."""

import os
from dataclasses import replace
from pathlib import Path

from mutui.lang import Options, Score, compile_text
from mutui.lang.sheet.checking import note_differences
from mutui.lang.sheet.model import Change, Losses
from mutui.session.files.formats import Format

# No such file is read or written.
_AUX = Path("exported.aux")


def read_back(text: str, format: Format, wanted: Score, losses: Losses, aux: str = "") -> None:
    """Add to `losses` how the text plays otherwise than `wanted`, unless one of them says so."""
    options = Options(aux=_AUX, open_files={os.path.realpath(_AUX): aux})
    piece = compile_text(text, format.lang, options=options)
    if piece.errors and wanted.notes:
        losses.add(f"its music, as it cannot be read back: {piece.errors[0].message}", Change.NOTES)
    if (explained := max(losses.values(), default=Change.NONE)) == Change.NOTES:
        return
    found = note_differences(wanted, piece.score)
    if Change.NOTES in found.values() and format.lang == "abc":
        # The source may have been compiled with its chord symbols played.
        accompanied = compile_text(text, "abc", options=replace(options, accompany=True))
        found = found if note_differences(wanted, accompanied.score) else Losses()
    losses.update({loss: change for loss, change in found.items() if change > explained})
