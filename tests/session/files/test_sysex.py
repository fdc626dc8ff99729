import pytest

from mutui.session.errors import UserError
from mutui.session.files.sysex import names_a_file, read_sysex

BANK = [b"\xf0\x42\x01\xf7", b"\xf0\x42\x02\xf7"]


@pytest.mark.parametrize(
    "data",
    [
        b"".join(BANK),
        b"\xfe\xf0\x42\xf8\x01\xf7\xfe" + BANK[1] + b"\x1a\x1a",
        "F0 42 01 F7\r\nf0,42,02,f7\r\n",
    ],
)
def test_a_bank_is_read_as_its_messages(write, data):
    assert read_sysex(write(data, "a.syx")) == BANK


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "does not begin with F0"),
        (b"MThd\xf0\xf7", "does not begin with F0"),
        (BANK[0] + b"\xf0\x42", "message 2 is cut short"),
        (b"\xf0\x42\x90\xf7", "message 1 holds 90"),
        (BANK[0] + b"\x42" + BANK[1], "message 2 begins with 42"),
    ],
)
def test_a_damaged_bank_names_the_cause(write, data, words):
    with pytest.raises(UserError, match=rf"a\.syx: .*{words}"):
        read_sysex(write(data, "a.syx"))


def test_bytes_are_told_from_a_files_name():
    assert [names_a_file(text) for text in ("F0 7E F7", "F0 7G", "cafe.syx")] == [
        False,
        False,
        True,
    ]
