"""A drawn controller in ABC: a voice's text runs from its `V:` line to the next."""

from mutui.lang.abc.rewriting.tune import fields_of
from mutui.lang.writing.drawer import Drawer


class AbcDrawer(Drawer):
    def voice_around(self, offset: int) -> tuple[int, int] | None:
        tokens = self.song.tokens
        starts = [field.start for field in fields_of(self.song, "V")]
        start = max((at for at in starts if at <= offset), default=None)
        end = min((at for at in starts if at > offset), default=tokens[-1].end)
        if start is None or any(t.kind == "comment" and start < t.start < end for t in tokens):
            return None
        return start, end


DRAWER = AbcDrawer
