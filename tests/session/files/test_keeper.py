"""Saving, reloading and recovery, with no screen."""

import pytest

from mutui.session.files.keeper import FileKeeper
from support.workspaces import Bench


class User:
    def __init__(self, answers):
        self.answers, self.asked = list(answers), []

    async def choose(self, question):
        self.asked.append(question.title)
        assert self.answers[0] in (None, *question.answers)
        return self.answers.pop(0)


@pytest.fixture
def song(write):
    return write("480: C3")


@pytest.fixture
def editing(song):
    keepers = []

    def start(typed, *answers):
        space, user = Bench(song), User(answers)
        keepers.append(keeper := FileKeeper(space, space, user))
        keeper.begin()
        space.go_to()
        space.type(typed)
        return keeper, space, user

    yield start
    for keeper in keepers:
        keeper.recovery.close()


@pytest.mark.parametrize(
    ("answer", "closes", "stored"),
    [("save", True, "480: C3 E3"), ("discard", True, "480: C3"), (None, False, "480: C3")],
)
async def test_closing_with_unsaved_edits(editing, song, answer, closes, stored):
    keeper, _, _ = editing(" E3", answer)
    assert (await keeper.may_close(), song.read_text()) == (closes, stored)


@pytest.mark.parametrize(
    ("answer", "shown", "stored"),
    [
        ("keep", "480: C3 E3", "480: C3 E3"),
        ("reload", "1: G3", "1: G3"),
        (None, "480: C3 E3", "1: G3"),
    ],
)
async def test_saving_over_another_programs_change(editing, song, answer, shown, stored):
    keeper, space, user = editing(" E3", answer)
    song.write_text("1: G3")
    assert await keeper.save() == (answer == "keep")
    assert (space.text.text, song.read_text(), user.asked) == (shown, stored, ["Changed on disk"])


async def test_with_no_edits_a_change_on_disk_is_taken_unasked(editing, song):
    keeper, space, user = editing("")
    song.write_text("1: G3")
    for _ in range(3):
        keeper.poll()
    await space.tasks[-1]
    assert (space.text.text, keeper.document.dirty, user.asked) == ("1: G3", False, [])


async def test_unsaved_edits_are_offered_next_time(editing):
    editing(" E3")[0].recovery.close()
    keeper, space, _ = editing("", "restore")
    await keeper.offer_recovery()
    assert (space.text.text, keeper.document.dirty) == ("480: C3 E3", True)
