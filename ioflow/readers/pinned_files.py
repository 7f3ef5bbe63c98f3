"""Whether a downloaded file is still the one that its manifest pins."""

from pathlib import Path

from ioflow.config.downloads import Download
from ioflow.files.hashes import Hasher
from ioflow.notes import warn


def warn_if_edited(file: Path, pin: Download) -> None:
    if file.is_file() and (found := Hasher().hash(file)) != pin.sha256:
        warn(
            "download-differs",
            f"{file.parent.name}/{file.name} is not the file that `downloads` pins, so whoever "
            "fetches it gets other figures: delete it and run `ioflow fetch`, or if it is the "
            f"publisher's revision, write `sha256: {found}`",
        )
