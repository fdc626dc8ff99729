"""Takes out what an edit has written and no person would: octave shifts that undo each other."""

from mutui.lang.score.written import Token
from mutui.lang.writing.draft import Draft, shifted
from mutui.lang.writing.edits import Replacement


def without_idle_shifts(draft: Draft) -> Draft:
    """Where the text has changed, `<c> <d>` becomes `<c d>`, and `<c r>` becomes `<c> r`."""
    text, changes, opened = draft.song.source.text, list[Replacement](), list[Token]()
    if "<" not in text and ">" not in text:
        return draft
    starts = (shifted(one.start, draft.replacements) for one in draft.replacements)
    new = [(at, at + len(one.text)) for at, one in zip(starts, draft.replacements, strict=True)]

    def has_changed(start: int, end: int) -> bool:
        return any(first < end and start < last for first, last in new)

    def settle(note: Token | None) -> None:
        """A sign that closes a pair after new rests goes back to the note before them."""
        for _, start, end, *_ in opened if len(opened) == 1 else ():
            is_closing = text[start - 1].strip() and not text[end : end + 1].strip()
            if note and is_closing and note.end < start and has_changed(note.end, start):
                changes.append(Replacement(note.end, note.end, text[start]))
                changes.append(Replacement(start, end, ""))
        opened.clear()

    last = None
    for token in draft.song.tokens:
        if token.kind == "shift" and opened and text[opened[-1].start] != text[token.start]:
            pair = opened.pop(), token
            if has_changed(pair[0].start, token.end):
                changes += (_erased(text, sign.start, sign.end) for sign in pair)
        elif token.kind == "shift":
            opened.append(token)
        elif token.kind not in ("rest", "comment"):
            settle(last)
            last = token if token.kind == "note" else None
    settle(last)
    tidy = draft.rewritten(changes)
    # In the highest or lowest octave, one of the two shifts may have done nothing.
    return tidy if tidy is draft or _sounds(tidy) == _sounds(draft) else draft


def _sounds(draft: Draft) -> list[object]:
    return [note[:5] for note in draft.song.score.notes]


def _erased(text: str, start: int, end: int) -> Replacement:
    is_alone = text[start - 1 : start] + text[end : end + 1] == "  "
    return Replacement(start, end + is_alone, "")
