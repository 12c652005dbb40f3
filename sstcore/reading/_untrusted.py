"""Checks on a file that someone else sent, before it is read."""

import gzip
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py

from sstcore.basics import InputError
from sstcore.reading.common import GZIP

LARGEST_UPLOAD = 200_000_000
LARGEST_UNPACKED = 1_000_000_000
_CURE = "Open it from the command line instead: sst-dashboard FILE."
TOO_LARGE = f"That is over the upload limit of {LARGEST_UPLOAD // 10**6} MB. {_CURE}"


def check_upload(path: Path) -> None:
    """Refuse a file that is too large once unpacked, or that points at other files."""
    # Damage is for the reader to name.
    with suppress(OSError, EOFError, zlib.error, zipfile.BadZipFile):
        if _unpacked_size(path) > LARGEST_UNPACKED:
            limit = LARGEST_UNPACKED // 10**6
            raise InputError(f"Unpacked, it is over the upload limit of {limit:,} MB. {_CURE}")


def _unpacked_size(path: Path) -> int:
    with path.open("rb") as file:
        start = file.read(4)
    if start.startswith(GZIP):
        size = 0
        with gzip.open(path) as stream:
            while size <= LARGEST_UNPACKED and (block := stream.read(1 << 22)):
                size += len(block)
        return size
    if start.startswith(b"PK"):
        with zipfile.ZipFile(path) as archive:
            return sum(member.file_size for member in archive.infolist())
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            return _stored_size(file)
    return 0


def _stored_size(file: Any) -> int:
    links: list[tuple[str, Any]] = []
    file.visititems_links(lambda name, link: links.append((name, link)))
    outside = InputError("It refers to other files. Upload one that holds its own data.")
    if any(isinstance(link, h5py.ExternalLink) for _, link in links):
        raise outside
    datasets = [item for name, _ in links if isinstance(item := file.get(name), h5py.Dataset)]
    if any(each.external or each.is_virtual for each in datasets):
        raise outside
    return sum(each.nbytes for each in datasets)
