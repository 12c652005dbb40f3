import gzip
import zipfile

import h5py
import pytest

from sstcore import InputError
from sstcore.reading import _untrusted


def test_the_limit_counts_the_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(_untrusted, "LARGEST_UNPACKED", 2_000_000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(bytes(3_000_000)))
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet", bytes(3_000_000))
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_dataset("sst", (10**9,), "f4", chunks=True)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="limit of 2 MB"):
            _untrusted.check_upload(path)


def test_an_upload_may_not_point_at_another_file(tmp_path):
    (tmp_path / "other").write_bytes(bytes(8))
    with h5py.File(tmp_path / "link.nc", "w") as file:
        file["sst"] = h5py.ExternalLink(str(tmp_path / "other"), "sst")
    with h5py.File(tmp_path / "stored.nc", "w") as file:
        file.create_dataset("sst", (1,), "f8", external=[(str(tmp_path / "other"), 0, 8)])
    for path in tmp_path.glob("*.nc"):
        with pytest.raises(InputError, match="other files"):
            _untrusted.check_upload(path)
