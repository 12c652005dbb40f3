"""Checks on a file that someone else sent, before it is read."""

import gzip
import struct
import tempfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path

import h5py

from sstcore.basics import InputError
from sstcore.files import ZARR_MARKS
from sstcore.reading._archive import is_workbook, unpack_into
from sstcore.reading.records import GZIP

# Limits in bytes, on a file as it is sent and once it is unpacked.
LARGEST_UPLOAD = 200_000_000
LARGEST_UNPACKED = 1_000_000_000
# So much is unpacked at a time while measuring.
_GZIP_BLOCK_BYTES = 1 << 22
_MATLAB_BLOCK_BYTES = 1 << 24
# The type of a compressed element in a MATLAB file.
_MATLAB_COMPRESSED = 15
_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile)
_CURE = "Open it from the command line instead: sst-dashboard FILE."
TOO_LARGE = f"That is over the upload limit of {LARGEST_UPLOAD // 10**6} MB. {_CURE}"


def check_upload(path: Path) -> None:
    """Refuse a file that is too large once unpacked, or that points at other files."""
    # Damage is for the reader to name.
    with suppress(*_DAMAGE):
        if _unpacked_size(path) > LARGEST_UNPACKED:
            limit = LARGEST_UNPACKED // 10**6
            raise InputError(f"Unpacked, it is over the upload limit of {limit:,} MB. {_CURE}")


def _unpacked_size(path: Path, nested: bool = False) -> int:
    """Measure a packed file's contents in bytes. A format that is not packed gives 0."""
    with path.open("rb") as file:
        start = file.read(4)
    if start.startswith(GZIP):
        size = 0
        with gzip.open(path) as stream:
            while size <= LARGEST_UNPACKED and (block := stream.read(_GZIP_BLOCK_BYTES)):
                size += len(block)
        return size
    if start.startswith(b"PK"):
        return _zipped_size(path, nested)
    if start == b"PAR1":
        return _parquet_size(path)
    if start == b"MATL" and not h5py.is_hdf5(path):
        return _matlab_size(path)
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            return _stored_size(file)
    return 0


def _zipped_size(path: Path, nested: bool) -> int:
    """Add up the bytes that a zip file unpacks to, with those of any packed files inside it."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        names = archive.namelist()
    if size > LARGEST_UNPACKED or nested or is_workbook(path):
        return size
    if any(Path(name).name in ZARR_MARKS for name in names):
        raise InputError(f"It holds a Zarr store, whose size cannot be checked. {_CURE}")
    with tempfile.TemporaryDirectory() as folder:
        unpack_into(path, Path(folder))
        for member in filter(Path.is_file, Path(folder).rglob("*")):
            # One damaged member must not let the others through unchecked.
            with suppress(*_DAMAGE):
                size += _unpacked_size(member, nested=True)
            if size > LARGEST_UNPACKED:
                break
    return size


def _parquet_size(path: Path) -> int:
    with suppress(ImportError, ValueError):
        from pyarrow import parquet

        about = parquet.read_metadata(path)
        stored = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        return int(max(stored, 8 * about.num_rows * about.num_columns))
    return 0


def _matlab_size(path: Path) -> int:
    """Add up the unpacked bytes of the compressed elements after the 128-byte header."""
    size = 0
    with path.open("rb") as file:
        order = "<" if file.read(128).endswith(b"IM") else ">"
        while len(tag := file.read(8)) == 8 and size <= LARGEST_UNPACKED:
            kind, length = struct.unpack(f"{order}II", tag)
            rest = file.read(min(length, LARGEST_UPLOAD))
            if kind != _MATLAB_COMPRESSED:
                continue
            stream = zlib.decompressobj()
            while rest and not stream.eof and size <= LARGEST_UNPACKED:
                size += len(stream.decompress(rest, _MATLAB_BLOCK_BYTES))
                rest = stream.unconsumed_tail
    return size


def _stored_size(file: h5py.File) -> int:
    """Add up the bytes of an HDF5 file's datasets, and refuse links to other files."""
    links: list[tuple[str, object]] = []
    file.visititems_links(lambda name, link: links.append((name, link)))
    outside = InputError("It refers to other files. Upload one that holds its own data.")
    if any(isinstance(link, h5py.ExternalLink) for _, link in links):
        raise outside
    items = (file.get(name) for name, _ in links)
    datasets = [item for item in items if isinstance(item, h5py.Dataset)]
    if any(dataset.external or dataset.is_virtual for dataset in datasets):
        raise outside
    return sum(dataset.nbytes for dataset in datasets)
