"""Fetch drifters from the public services into the user's cache."""

import os
import re
import tempfile
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sstcore.basics import InputError, Progress, cache_folder, progress_bar
from sstcore.reading._read import read
from sstcore.reading.records import PUBLISHED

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
PAUSES = (1.0, 3.0)


class _CutShort(OSError):
    pass


class _NotData(OSError):
    pass


def download(
    source: str = "paper", id: str | None = None, progress: Progress | None = None
) -> Path:
    """Fetch a drifter and return its file, which `read` opens.

    Args:
        source: "paper" for drifter 55366, "gdp" for a fitted hourly drifter, or "wmo" for recent
            raw reports. The first two are fetched once; raw reports are fetched afresh.
        id: The GDP id or the WMO number.
        progress: Called with the bytes received and expected, in place of a progress bar.
    """
    if source not in ADDRESSES:
        raise InputError(f"The source must be paper, gdp or wmo, not {source!r}.")
    url = os.environ.get(f"SSTCORE_{source.upper()}_URL", ADDRESSES[source])
    name, checksum = (
        ADDRESSES["paper"].rpartition("/")[2],
        PAPER_SHA256 if source == "paper" else None,
    )
    if source != "paper":
        id = str(id or "").strip()
        if not re.fullmatch(r"[0-9]{1,20}", id):
            raise InputError(f"A {source.upper()} id is a number of up to 20 digits, not {id!r}.")
        columns = _COLUMNS[source]
        url += ".csv?" + quote(f'{",".join(columns)}&{columns[0]}="{id}"', safe="&=")
        name = f"{source}-{id}.csv"
    target = cache_folder("downloads") / name
    if not _is_cached(target, source):
        with progress_bar(f"Downloading {name}", "B", progress) as tell:
            _fetch_with_retries(
                url, target, checksum, tell, f"{source.upper()} id {id}" if id else "such file"
            )
    return target


def _is_cached(target: Path, source: str) -> bool:
    import pooch  # With requests, slow to import and seldom needed.

    if source == "wmo" or not target.exists():
        return False
    return source == "gdp" or pooch.file_hash(str(target)) == PAPER_SHA256


def _fetch_with_retries(
    url: str, target: Path, checksum: str | None, tell: Progress, wanted: str
) -> None:
    import requests

    host = url.split("/")[2]
    for pause in (*PAUSES, None):
        cure = "Check the network and try again."
        try:
            return _fetch(url, target, checksum, tell)
        except requests.HTTPError as error:
            cause, cure, passing = _refusal(error.response, host, wanted)
            pause = pause if passing else None
        except _NotData:
            cause, cure = "it sent a web page, as it does during maintenance", "Try again later."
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


def _refusal(response: Any, host: str, wanted: str) -> tuple[str, str, bool]:
    """The cause, the cure, and whether it may pass. ERDDAP says in the body what a status means."""
    status, body = response.status_code, response.text[:2000]
    found = re.search(r'message="(.*?)";', body, re.DOTALL)
    said = f" ({' '.join(found[1].split())[:200]})" if found else ""
    if "unknown datasetid" in body.lower():
        cause = f"it does not know the dataset at present{said}"
        return cause, "It may be reloading, so try again in some minutes; or it has moved.", True
    if re.search("no matching results|nRows = 0", body):
        raise InputError(f"{host} has no data for {wanted}. Check the number.")
    if status >= 500 or status in (408, 429):
        return f"it answered with error {status}{said}", "Try again later.", True
    cause = f"it refused the request with error {status}{said}"
    return cause, "The network works, but the service may have changed or moved.", False


def _fetch(url: str, target: Path, checksum: str | None, tell: Progress) -> None:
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
        self._tell, self._done, self.total = tell, 0, 0

    def update(self, count: int) -> None:
        self._done += count
        self._tell(min(self._done, self.total or self._done), self.total)

    def reset(self) -> None:
        pass

    def close(self) -> None:
        pass
