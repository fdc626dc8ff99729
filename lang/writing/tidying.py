"""Takes out what an edit has written and no person would: octave shifts that undo each other."""

from mutui.lang.score.written import Token
from mutui.lang.writing.draft import Draft, shifted
from mutui.lang.writing.edits import Replacement


def without_idle_shifts(draft: Draft) -> Draft:
    """`<c> <d>` becomes `<c d>`, where one of the two signs is new. All notes play as before."""
    text, changes, opened = draft.song.source.text, list[Replacement](), list[Token]()
    new = [
        range(start, start + len(one.text))
        for one in draft.replacements
        for start in [shifted(one.start, draft.replacements)]
    ]
    for token in draft.song.tokens:
        if token.kind == "shift":
            if opened and text[opened[-1].start] != text[token.start]:
                pair = opened.pop(), token
                if any(sign.start in stretch for sign in pair for stretch in new):
                    changes += (_erased(text, sign.start, sign.end) for sign in pair)
            else:
                opened.append(token)
        elif token.kind not in ("rest", "comment"):
            opened.clear()
    return draft.rewritten(changes)


def _erased(text: str, start: int, end: int) -> Replacement:
    is_alone = text[start - 1 : start] + text[end : end + 1] == "  "
    return Replacement(start, end + is_alone, "")
