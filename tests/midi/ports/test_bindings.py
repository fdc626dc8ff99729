from types import SimpleNamespace

from mutui.midi.ports.bindings import Client

PRESS, RELEASE = b"\x90\x3c\x64", b"\x80\x3c\x00"


def test_a_release_does_not_overtake_a_press_that_was_waiting():
    queued, heard = [None, (PRESS, 0)], []
    raw = SimpleNamespace(
        get_message=queued.pop, set_callback=lambda callback: callback((RELEASE, 0), None)
    )
    Client(raw, ()).listen(heard.append)
    assert heard == [PRESS, RELEASE]
