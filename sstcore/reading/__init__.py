"""`read`: files, folders and downloads as a lazy fleet."""

from sstcore.reading._download import ADDRESSES, download
from sstcore.reading._fleet import Fleet, ids_from, input_files, recipe_for, same_drifter, subset
from sstcore.reading._read import checked, open_fleet, read
from sstcore.reading._recipes import Recipe
from sstcore.reading._samples import samples
from sstcore.reading._untrusted import LARGEST_UNPACKED, LARGEST_UPLOAD, TOO_LARGE, check_upload

__all__ = [
    "ADDRESSES",
    "LARGEST_UNPACKED",
    "LARGEST_UPLOAD",
    "TOO_LARGE",
    "Fleet",
    "Recipe",
    "check_upload",
    "checked",
    "download",
    "ids_from",
    "input_files",
    "open_fleet",
    "read",
    "recipe_for",
    "same_drifter",
    "samples",
    "subset",
]
