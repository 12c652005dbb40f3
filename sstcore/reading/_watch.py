"""A fleet that follows its files as they are added, replaced and deleted."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from sstcore.basics import InputError, Progress, quiet
from sstcore.files import PathName
from sstcore.reading._fleet import Fleet, sources_of
from sstcore.reading._formats import open_file
from sstcore.reading._read import files_to_read, open_fleet
from sstcore.reading._settings import settings_files
from sstcore.reading.records import ReadOptions

_Stamp = tuple[int, ...]


class WatchedFleet:
    """A fleet that is kept up to date with its files.

    `fleet` is replaced, never changed, so other threads may use it during `refresh`.
    """

    def __init__(
        self, paths: Iterable[PathName], options: ReadOptions, progress: Progress | None = None
    ) -> None:
        self._paths = list(paths)
        self._options = options
        self._last_look = self._look()
        self._read = self._last_look
        self.fleet = open_fleet(self._paths, options, progress)

    def refresh(self) -> None:
        """Take in what has changed and has been still since the last call.

        A file that is being written, or is gone only while it is being replaced, has to wait.
        """
        before = self._last_look
        now = self._look()
        self._last_look = now
        changed = [path for path in now | self._read if now.get(path) != self._read.get(path)]
        settled = [path for path in changed if now.get(path) == before.get(path)]
        if not settled:
            return
        sources = {source.report.path: source for source in sources_of(self.fleet)}
        read = dict(self._read)
        for path in settled:
            if path in now:
                sources[path] = open_file(path, self._options, quiet, None)
                read[path] = now[path]
            else:
                sources.pop(path, None)
                del read[path]
        # In the order of a fresh start, so that drifters get the same names.
        order = dict.fromkeys([*now, *sources])
        self.fleet = Fleet(sources[path] for path in order if path in sources)
        self._read = read

    def _look(self) -> dict[Path, _Stamp]:
        """Stamp each file, together with the settings files that apply to it."""
        stamps = {}
        settings_stamp = cache(_settings_stamp)
        with suppress(InputError, OSError):
            # A file that goes during the listing spoils this look only.
            present = (name for name in self._paths if Path(name).expanduser().exists())
            for path in files_to_read(present):
                with suppress(OSError):
                    stamps[path] = _stamp(path) + settings_stamp(path.parent)
        return stamps


def _settings_stamp(folder: Path) -> _Stamp:
    return tuple(
        number for path in settings_files([folder, *folder.parents]) for number in _stamp(path)
    )


def _stamp(path: Path) -> _Stamp:
    """Give the size and the latest times of change, which differ once a file is rewritten."""
    # A Zarr store is a folder, which does not change when its arrays do.
    members = [path]
    if path.is_dir():
        members.extend(path.glob("*/*"))
    statuses = [member.stat() for member in members]
    return (
        sum(status.st_size for status in statuses),
        max(status.st_mtime_ns for status in statuses),
        max(status.st_ctime_ns for status in statuses),
    )
