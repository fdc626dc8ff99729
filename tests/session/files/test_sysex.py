import pytest

from mutui.session.errors import UserError
from mutui.session.files.sysex import names_a_file, read_sysex
from support.jack import eventually
from support.repls import make_repl, refusal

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
    assert read_sysex(write(data, "a.syx")) == (BANK, [])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "it has no F0"),
        (b"MThd\xf0\xf7", "is a MIDI file"),
        (b"\xf0\x42", "message 1 is cut short"),
        (BANK[0] + b"\xf0\x42" + BANK[1], "message 2 holds F0"),
        (b"\xf0\x42\x90\xf7", "message 1 holds 90"),
        (BANK[0] + b"\x42" + BANK[1], "message 2 begins with 42"),
    ],
)
def test_a_damaged_bank_names_the_cause(write, data, words):
    with pytest.raises(UserError, match=rf"a\.syx: .*{words}"):
        read_sysex(write(data, "a.syx"))


@pytest.mark.parametrize(
    ("before", "after", "skipped"),
    [
        (b"DX7 \xff\x80", b"", "6 bytes before the first F0"),
        (b"", b"\xf0\x42\x03", "message 3, which is cut short"),
        (b"", b"by me", "5 bytes after the last F7"),
    ],
)
def test_what_stands_round_the_whole_messages_is_skipped_and_named(write, before, after, skipped):
    assert read_sysex(write(before + b"".join(BANK) + after, "a.syx")) == (BANK, [skipped])


def test_a_port_gets_all_of_a_banks_whole_messages_or_none(write, synth, start):
    repl = make_repl(transport=start(port="testsynth"))
    long = write(b"\xf0\x01\xf7\xf0" + bytes(16_000) + b"\xf7", "long.syx")
    assert "message 2 has 16,002 bytes" in refusal(repl, f":sysex {long}").text
    rough = write(b"name" + b"".join(BANK) + b"\xf0\x42", "rough.syx")
    assert [one.kind for one in repl.enter(f":sysex {rough}")] == ["warning", "warning", "echo"]
    eventually(lambda: len(synth.timed) >= 2)
    assert [message for _, message in synth.timed] == BANK


def test_bytes_are_told_from_a_files_name():
    assert [names_a_file(text) for text in ("F0 7E F7", "F0 7G", "cafe.syx")] == [
        False,
        False,
        True,
    ]
