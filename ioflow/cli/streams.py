"""Standard output and error that never stop a command, whatever becomes of their reader."""

import errno
import io
import sys
from contextlib import suppress
from typing import Any

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second


class _TolerantFile(io.FileIO):
    """A file that drops its writes after a failure, so that the command still ends as it would."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return len(data) if self.failure else super().write(data)
        except OSError as error:
            self.failure = error
            return len(data)


class GuardedStreams:
    def __init__(self) -> None:
        self._files: list[_TolerantFile] = []
        for name in ("stdout", "stderr"):
            with suppress(OSError, AttributeError, ValueError):  # there may be no such stream
                setattr(sys, name, self._guarded(getattr(sys, name)))

    def _guarded(self, stream: io.TextIOWrapper) -> io.TextIOWrapper:
        stream.reconfigure(errors="backslashreplace")  # a label must not crash a console
        if stream.isatty():
            return stream
        self._files.append(_TolerantFile(stream.fileno(), "w", closefd=False))
        return io.TextIOWrapper(
            io.BufferedWriter(self._files[-1]),
            stream.encoding,
            stream.errors,
            line_buffering=stream.line_buffering,
            write_through=stream.write_through,
        )

    def finish(self, code: int) -> int:
        """Flush, and give the exit code. Output that was lost turns a success into a failure."""
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        failures = [file.failure for file in self._files if file.failure]
        if lost := [error for error in failures if error.errno not in _READER_GONE]:
            print(f"ioflow could not print all: {lost[0].strerror}", file=sys.stderr, flush=True)
        return code or int(bool(lost))
