"""The user's own folders for things that sstcore keeps."""

from pathlib import Path

import platformdirs


def cache_folder(name: str) -> Path:
    """For what can be made again."""
    return platformdirs.user_cache_path("sstcore") / name


def default_decisions() -> Path:
    return platformdirs.user_data_path("sstcore") / "decisions.sqlite"
