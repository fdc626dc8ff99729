from mutui.session.files.watching import Watcher


def polls(watcher):
    return [watcher.poll() for _ in range(3)]


def test_making_writing_and_removing_are_each_reported_once(tmp_path):
    song = tmp_path / "song.nas"
    watcher = Watcher([song, tmp_path / "never.aux"])
    assert polls(watcher) == [[], [], []]
    for change in (song.touch, lambda: song.write_text("1: C3"), song.unlink):
        change()
        assert polls(watcher) == [[], [song], []]


def test_saving_by_rename_is_one_change_and_the_gap_is_not_seen(tmp_path):
    song = tmp_path / "song.nas"
    song.write_text("1: C3")
    watcher = Watcher([song])
    song.rename(tmp_path / "song.nas~")
    assert watcher.poll() == []
    song.write_text("1: D3")
    assert polls(watcher) == [[], [song], []]


def test_changing_the_set_keeps_pending_changes_of_those_that_stay(tmp_path):
    kept, dropped = tmp_path / "kept", tmp_path / "dropped"
    watcher = Watcher([kept, dropped])
    kept.touch()
    dropped.touch()
    watcher.watch([kept])
    assert polls(watcher) == [[], [kept], []]
