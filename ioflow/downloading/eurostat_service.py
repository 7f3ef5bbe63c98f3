"""Eurostat's dissemination service: its addresses, its faults and its queue.

It follows Eurostat's guides to the SDMX 3.0 data query and to the asynchronous API.
"""

import html
import os
import re
import time
from collections.abc import Mapping
from pathlib import Path

from ioflow import progress
from ioflow.downloading.transfer import START_BYTES, DownloadError, ServerUnavailable, transfer

SERVICE = "https://ec.europa.eu/eurostat/api/dissemination"
POLL_SECONDS, QUEUE_SECONDS = 2.0, 40.0
_DATA_QUERY = re.compile(r"(.*)/sdmx/(?:2\.1|3\.0)/data/")
_NO_RESULTS, _UNKNOWN_CODE = "100", "150"  # fault codes
_OF_THE_QUEUE = ("DATA_NOT_YET_AVAILABLE", "UNKNOWN_REQUEST")  # these have code 100 too


class NotPublished(DownloadError):
    """The service works, and has no such figures."""


def service_address() -> str:
    return os.environ.get("IOFLOW_EUROSTAT_URL", "").strip().rstrip("/") or SERVICE


def data_address(dataset: str, filters: Mapping[str, str]) -> str:
    """SDMX 3.0 filters by name, whatever the order of a dataset's dimensions.

    Version 2 of its CSV has no date of last update, which would change the hash of every file.
    """
    query = "".join(f"c[{dimension}]={code}&" for dimension, code in filters.items())
    path = f"sdmx/3.0/data/dataflow/ESTAT/{dataset}/1.0"
    return f"{service_address()}/{path}?{query}format=csvdata&formatVersion=2.0&compress=false"


def is_data_query(url: str) -> bool:
    return bool(_DATA_QUERY.match(url))


def transfer_data(url: str, draft: Path, label: str) -> list[str]:
    """Like `transfer`, but wait for a reply that is queued, and tell what a fault means."""
    if url.startswith(f"{SERVICE}/"):
        url = service_address() + url.removeprefix(SERVICE)
    names, message = _ask(url, draft, label)
    if key := _queue_key(message):
        queue = _DATA_QUERY.split(url)[1] + "/1.0/async"
        _wait_for(f"{queue}/status/{key}", draft, label)
        names, message = _ask(f"{queue}/data/{key}", draft, label)
    if _queue_key(message):
        raise ServerUnavailable("Eurostat queued the request again")
    return names


def _wait_for(status_url: str, draft: Path, label: str) -> None:
    deadline = time.monotonic() + QUEUE_SECONDS
    while time.monotonic() < deadline:
        try:
            status = _element("status", _ask(status_url, draft, label)[1])
        except NotPublished:  # this is said of the request, and not of the figures
            status = "UNKNOWN_REQUEST"
        if status == "AVAILABLE":
            return
        if status not in ("SUBMITTED", "PROCESSING"):
            raise ServerUnavailable(f"Eurostat's queue gave the status {status or 'of nothing'}")
        progress.report(f"Waiting in Eurostat's queue for {label}")
        time.sleep(POLL_SECONDS)
    hint = "Eurostat goes on preparing it: give the same command again in a few minutes."
    raise DownloadError("it is still in Eurostat's queue", hint)


def _ask(url: str, draft: Path, label: str) -> tuple[list[str], str]:
    """The reply's names, and its start if it is a message in XML and not data."""
    names, refusal = [], None
    try:
        names = transfer(url, draft, label)
        with draft.open("rb") as file:
            start = file.read(START_BYTES)
    except DownloadError as error:
        start, refusal = error.reply, error
    text = start.decode("utf-8-sig", "replace").strip()
    message = text if text.startswith("<") else ""
    if fault := _element("faultstring", message):
        is_absent = _element("faultcode", message) in (_NO_RESULTS, _UNKNOWN_CODE)
        kind = NotPublished if is_absent and not fault.startswith(_OF_THE_QUEUE) else DownloadError
        raise kind(f'Eurostat answered "{fault}"', "Check the address, or try again later.")
    is_empty = refusal.status in (204, 404) if refusal else not text
    if is_empty:
        raise NotPublished(refusal.problems[0].message if refusal else "the reply is empty", "")
    if refusal and not _queue_key(message):
        raise refusal
    return names, message


def _queue_key(message: str) -> str:
    key = _element("id", message) if "queued>" in message else ""
    return key if re.fullmatch(r"[\w-]+", key) else ""


def _element(name: str, message: str) -> str:
    """The text of the first element of this name that has any, in whatever namespace."""
    found = re.search(rf"<(?:\w+:)?{name}(?: [^>]*)?>\s*([^<\s][^<]*)<", message)
    return html.unescape(found[1]).strip() if found else ""
