"""A drawn controller in MML: a track's text runs from one `;` to the next."""

from mutui.lang.writing.drawer import Drawer


class MmlDrawer(Drawer):
    def voice_edges(self) -> list[int]:
        ends = [token.start for token in self.song.tokens if token.kind == "end"]
        return [*ends, len(self.text.rstrip())]


DRAWER = MmlDrawer
