"""Fetch drifters from the public services into the user's cache."""

from __future__ import annotations

import os
import re
import tempfile
import time
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast
from urllib.parse import quote

from sstcore.basics import InputError, Progress, cache_folder, progress_bar
from sstcore.reading._read import read
from sstcore.reading.records import PUBLISHED

if TYPE_CHECKING:
    import requests

# Each address can be replaced, for a mirror, by the environment variable SSTCORE_<NAME>_URL.
ADDRESSES = {
    "paper": "https://raw.githubusercontent.com/selipot/sst-drift/"
    "6e0497eb6e09cf6617c8e5b9e8cc11dd5db17c59/level0_sst_data_drifter_id55366.mat",
    "gdp": "https://erddap.aoml.noaa.gov/gdp/erddap/tabledap/drifter_hourly_qc",
    "wmo": "https://erddap.aoml.noaa.gov/gdp/erddap/tabledap/OSMC_RealTime",
}
PAPER_SHA256 = "f1f826202677a6a0fb3ccf3ab3664be68a267c9aef7d839b8f7635509b49fa8f"
_COLUMNS = {
    "gdp": ("ID", "time", "latitude", "longitude", *PUBLISHED, "drogue_lost_date"),
    "wmo": ("platform_code", "time", "latitude", "longitude", "sst"),
}
# Seconds to connect, and to wait for more data. ERDDAP can think for a minute before it answers.
TIMEOUT = (10.0, 120.0)
# Seconds to wait before each further attempt.
PAUSES = (1.0, 3.0)
# These pass, as a server's own errors do.
_BUSY_STATUSES = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
# So many characters of an error's body are searched, and so many of its message are quoted.
_SEARCHED_CHARACTERS = 2000
_QUOTED_CHARACTERS = 200


class _CutShort(OSError):
    """The body ended before the data did."""


class _NotData(OSError):
    """The server sent a web page in place of data."""


class _Refusal(NamedTuple):
    """Why a server refused, what the user can do, and whether a retry may succeed."""

    cause: str
    cure: str
    is_temporary: bool


def download(
    source: str = "paper", id: str | None = None, progress: Progress | None = None
) -> Path:
    """Fetch a drifter and return its file, which `read` opens.

    Parameters
    ----------
    source : {"paper", "gdp", "wmo"}, default "paper"
        "paper" for drifter 55366 of Elipot et al. (2022), "gdp" for a fitted hourly drifter of
        the Global Drifter Program, or "wmo" for recent raw reports. The first two are fetched
        once; raw reports are fetched afresh.
    id : str, optional
        The GDP id or the WMO number. The "paper" source needs none.
    progress : callable, optional
        Called with the bytes received and expected, in place of a progress bar.

    Returns
    -------
    pathlib.Path
        The file, in the user's cache folder.

    Raises
    ------
    InputError
        If the source or id is not valid, the service has no such drifter, or the file cannot
        be fetched or saved.
    """
    if source not in ADDRESSES:
        raise InputError(f"The source must be paper, gdp or wmo, not {source!r}.")
    url = os.environ.get(f"SSTCORE_{source.upper()}_URL", ADDRESSES[source])
    if source == "paper":
        name = ADDRESSES["paper"].rpartition("/")[2]
        checksum = PAPER_SHA256
    else:
        id = str(id or "").strip()
        if not re.fullmatch(r"[0-9]{1,20}", id):
            raise InputError(f"A {source.upper()} id is a number of up to 20 digits, not {id!r}.")
        columns = _COLUMNS[source]
        url += ".csv?" + quote(f'{",".join(columns)}&{columns[0]}="{id}"', safe="&=")
        name = f"{source}-{id}.csv"
        checksum = None
    target = cache_folder("downloads") / name
    if not _is_cached(target, source):
        wanted = f"{source.upper()} id {id}" if id else "such file"
        with progress_bar(f"Downloading {name}", "B", progress) as tell:
            _fetch_with_retries(url, target, checksum, tell, wanted)
    return target


def _is_cached(target: Path, source: str) -> bool:
    import pooch  # With requests, slow to import and seldom needed.

    if source == "wmo" or not target.exists():
        return False
    return source == "gdp" or pooch.file_hash(str(target)) == PAPER_SHA256


def _fetch_with_retries(
    url: str, target: Path, checksum: str | None, tell: Progress, wanted: str
) -> None:
    """Fetch a file, and try again after each pause while the failure may be temporary."""
    import requests

    host = url.split("/")[2]
    for pause in (*PAUSES, None):
        cure = "Check the network and try again."
        try:
            return _fetch(url, target, checksum, tell)
        except requests.HTTPError as error:
            response = cast("requests.Response", error.response)
            cause, cure, is_temporary = _refusal(response, host, wanted)
            if not is_temporary:
                break
        except _NotData:
            cause = "it sent a web page, as it does during maintenance"
            cure = "Try again later."
        except requests.Timeout:
            cause = "it did not answer in time"
        except (requests.exceptions.ChunkedEncodingError, _CutShort):
            cause = "the connection was cut"
        except requests.RequestException:
            cause = "it cannot be reached, or stopped answering"
        except InputError:
            raise
        except ValueError:
            cause = "the file's checksum is wrong"
        except OSError as error:
            raise InputError(f"Cannot write to {target.parent}: {error.strerror}.") from None
        if pause is None:
            break
        time.sleep(pause)
    raise InputError(f"The download from {host} failed: {cause}. Nothing was saved. {cure}")


def _refusal(response: requests.Response, host: str, wanted: str) -> _Refusal:
    """Explain an HTTP error. ERDDAP says in the body what a status means."""
    status = response.status_code
    body = response.text[:_SEARCHED_CHARACTERS]
    message = re.search(r'message="(.*?)";', body, re.DOTALL)
    said = f" ({' '.join(message[1].split())[:_QUOTED_CHARACTERS]})" if message else ""
    if "unknown datasetid" in body.lower():
        cause = f"it does not know the dataset at present{said}"
        cure = "It may be reloading, so try again in some minutes; or it has moved."
        return _Refusal(cause, cure, is_temporary=True)
    if re.search("no matching results|nRows = 0", body):
        raise InputError(f"{host} has no data for {wanted}. Check the number.")
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _BUSY_STATUSES:
        cause = f"it answered with error {status}{said}"
        return _Refusal(cause, "Try again later.", is_temporary=True)
    cause = f"it refused the request with error {status}{said}"
    cure = "The network works, but the service may have changed or moved."
    return _Refusal(cause, cure, is_temporary=False)


def _fetch(url: str, target: Path, checksum: str | None, tell: Progress) -> None:
    """Download once, and move the file into place only after it has been checked."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as folder:
        downloader = pooch.HTTPDownloader(
            progressbar=_Bar(tell), chunk_size=65_536, timeout=TIMEOUT
        )
        draft = Path(pooch.retrieve(url, checksum, target.name, folder, downloader=downloader))
        if not checksum:
            # ERDDAP streams, so it can only report a late failure inside the body.
            body = draft.read_bytes()
            if body.lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"<"):
                raise _NotData
            if not body.endswith(b"\n") or b"\nError {" in body:
                raise _CutShort
            read(draft)
        draft.replace(target)


class _Bar:
    """What pooch expects of a progress bar."""

    def __init__(self, tell: Progress) -> None:
        self._tell = tell
        self._done = 0
        self.total = 0

    def update(self, count: int) -> None:
        self._done += count
        self._tell(min(self._done, self.total or self._done), self.total)

    def reset(self) -> None:
        pass

    def close(self) -> None:
        pass
