"""One file over HTTP, with retries and limits of time and size."""

import time
from email.message import Message
from functools import cache
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from ioflow import progress
from ioflow.config.base import Invalid
from ioflow.config.downloads import web_address
from ioflow.errors import InputError, IoflowError
from ioflow.version import __version__

if TYPE_CHECKING:
    import ssl

    import httpx

WAITS = (0.5, 1.0, 2.0)  # seconds before each new try
SILENCE = 25.0  # seconds in which a server must say something
PATIENCE = 30.0  # seconds in which a download must gain _HEADWAY, over all its tries
MOST_BYTES = 10 * 10**9
START_BYTES = 4096  # enough of a reply to tell what it is
_HEADWAY = 30_000  # bytes
_MOST_SECONDS = 3 * 3600
_CHECK_ADDRESS = "Check the address in a browser. You can also download the file yourself."
_TRY_LATER = "Try again later. If you are behind a proxy, check HTTPS_PROXY and HTTP_PROXY."


class DownloadError(IoflowError):
    """A file did not arrive. `status` and `reply` are the server's, if it answered."""

    def __init__(self, why: str, hint: str, status: int = 0, reply: bytes = b"") -> None:
        super().__init__(why, hint)
        self.status, self.reply = status, reply


class ServerUnavailable(DownloadError):
    """A failure that may pass: a broken connection, or a busy server."""

    retry_after = 0  # seconds, if the server names any

    def __init__(self, why: str) -> None:
        super().__init__(why, _TRY_LATER)


def name_in(url: str) -> str:
    return unquote(PurePosixPath(urlsplit(url).path).name)


def transfer(url: str, draft: Path, label: str) -> list[str]:
    """Write what the address holds to `draft`. Gives the names that it goes by, the best first."""
    import httpx

    try:
        web_address(url)
    except Invalid as error:
        raise InputError(str(error), error.hint) from None
    job = _Transfer(url, draft, label)
    try:
        client = httpx.Client(
            follow_redirects=True,
            verify=_certificates(),
            # Uncompressed, a reply that is cut short is always shorter than its stated length.
            headers={"User-Agent": f"ioflow/{__version__}", "Accept-Encoding": "identity"},
            event_hooks={"request": [job.check_request]},
        )
    except (ImportError, OSError, ValueError, httpx.InvalidURL) as error:
        hint = "Check HTTPS_PROXY, HTTP_PROXY, ALL_PROXY, NO_PROXY and SSL_CERT_FILE."
        raise DownloadError(f"the network's settings cannot be used ({error})", hint) from None
    with client:
        for wait in WAITS:
            try:
                return job.attempt(client)
            except ServerUnavailable as error:
                if (wait := max(wait, error.retry_after)) >= job.seconds_left:
                    raise
                time.sleep(wait)
        return job.attempt(client)


@cache
def _certificates() -> "ssl.SSLContext":
    """Those that are trusted. They are slow to load, and httpx would do so for each proxy."""
    import httpx

    return httpx.create_ssl_context()


class _Transfer:
    """The tries for one file. Its deadline moves on only while it gets further than before."""

    def __init__(self, url: str, draft: Path, label: str) -> None:
        self.url, self.draft, self.label = url, draft, label
        self.started = self.last_headway = time.monotonic()
        self.furthest = 0

    @property
    def seconds_left(self) -> float:
        return min(self.last_headway + PATIENCE, self.started + _MOST_SECONDS) - time.monotonic()

    def check_request(self, request: "httpx.Request") -> None:
        if request.url.scheme not in ("http", "https"):
            why = f"it leads on to {request.url.scheme}:, and only http and https are followed"
            raise DownloadError(why, _CHECK_ADDRESS)
        self._check_limits(0)

    def attempt(self, client: "httpx.Client") -> list[str]:
        import httpx

        progress.report(f"Downloading {self.label}")
        timeout = min(SILENCE, max(self.seconds_left, 1))
        try:
            with client.stream("GET", self.url, timeout=timeout) as response:
                _check_status(response)
                self._save(response)
        except httpx.TimeoutException:
            raise ServerUnavailable("the server did not answer in time") from None
        except httpx.TransportError as error:
            raise ServerUnavailable(f"the connection failed ({error})") from None
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            raise DownloadError(str(error).rstrip("."), _CHECK_ADDRESS) from None
        header = Message()
        header["Content-Disposition"] = response.headers.get("Content-Disposition", "")
        return [header.get_filename(""), name_in(self.url), name_in(str(response.url))]

    def _save(self, response: "httpx.Response") -> None:
        length = response.headers.get("Content-Length", "")
        total, done = int(length) if length.isdecimal() else None, 0
        _check_size(total or 0)
        # Some servers call a .gz file's own compression an encoding.
        is_archive = response.url.path.endswith(".gz")
        with self.draft.open("wb") as file:
            for chunk in response.iter_raw() if is_archive else response.iter_bytes():
                done += file.write(chunk)
                self._check_limits(done)
                progress.report(f"Downloading {self.label}", done, total, in_bytes=True)

    def _check_limits(self, done: int) -> None:
        _check_size(done)
        if done >= self.furthest + _HEADWAY:
            self.furthest, self.last_headway = done, time.monotonic()
        if self.seconds_left < 0:
            raise ServerUnavailable("the server is too slow")


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise DownloadError(f"it is larger than {MOST_BYTES / 1e9:g} GB", _CHECK_ADDRESS)


def _check_status(response: "httpx.Response") -> None:
    status = response.status_code
    why = f"the server answered {status} {response.reason_phrase}".strip()
    if status >= 500 or status in (408, 429):
        error, wait = ServerUnavailable(why), response.headers.get("Retry-After", "")
        error.retry_after = int(wait) if wait.isdecimal() else 0
        raise error
    if status != 200:
        raise DownloadError(
            why, _CHECK_ADDRESS, status, next(response.iter_bytes(START_BYTES), b"")
        )
