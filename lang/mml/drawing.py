"""A drawn controller in MML: a track's text runs from one `;` to the next."""

from mutui.lang.writing.drawer import Drawer


class MmlDrawer(Drawer):
    def voice_around(self, offset: int) -> tuple[int, int] | None:
        tokens = self.song.tokens
        ends = [token.start for token in tokens if token.kind == "end"]
        start = max((at for at in ends if at <= offset), default=None)
        end = min((at for at in ends if at > offset), default=len(self.text.rstrip()))
        if start is None or any(t.kind == "comment" and start < t.start < end for t in tokens):
            return None
        return start, end


DRAWER = MmlDrawer
