"""Files are written whole or not at all, and leave nothing beside them."""

import os

from ioflow.files.safe_output import replace_whole, scratch_beside


def test_an_abandoned_draft_is_removed_and_one_in_use_is_not(tmp_path):
    with scratch_beside(tmp_path / "a") as in_use, scratch_beside(tmp_path / "b") as abandoned:
        (abandoned / "b").write_text("half")
        os.utime(abandoned, (0, 0))
        with replace_whole(tmp_path / "c") as draft:
            draft.write_text("whole")
        assert set(tmp_path.iterdir()) == {in_use, tmp_path / "c"}
    assert os.listdir(tmp_path) == ["c"]
