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
    """`fleet` is replaced, never changed, so other threads may use it during `refresh`."""

    def __init__(
        self, paths: Iterable[PathName], options: ReadOptions, progress: Progress | None = None
    ) -> None:
        self._paths, self._options = list(paths), options
        self._read = self._last_look = self._look()
        self.fleet = open_fleet(self._paths, options, progress)

    def refresh(self) -> None:
        """Take in what has changed and has been still since the last call.

        A file that is being written, or is gone only while it is being replaced, has to wait.
        """
        before, now = self._last_look, self._look()
        self._last_look = now
        settled = [
            path
            for path in now | self._read
            if before.get(path) == now.get(path) != self._read.get(path)
        ]
        if not settled:
            return
        sources = {source.report.path: source for source in sources_of(self.fleet)}
        read = dict(self._read)
        for path in settled:
            if path in now:
                sources[path], read[path] = open_file(path, self._options, quiet, None), now[path]
            else:
                sources.pop(path, None)
                del read[path]
        # In the order of a fresh start, so that drifters get the same names.
        order = dict.fromkeys([*now, *sources])
        self.fleet, self._read = Fleet(sources[path] for path in order if path in sources), read

    def _look(self) -> dict[Path, _Stamp]:
        stamps = {}
        settings_stamp = cache(_settings_stamp)
        with suppress(InputError, OSError):
            # A file that goes during the listing spoils this look only.
            for path in files_to_read(
                each for each in self._paths if Path(each).expanduser().exists()
            ):
                with suppress(OSError):
                    stamps[path] = _stamp(path) + settings_stamp(path.parent)
        return stamps


def _settings_stamp(folder: Path) -> _Stamp:
    return tuple(
        number for path in settings_files([folder, *folder.parents]) for number in _stamp(path)
    )


def _stamp(path: Path) -> _Stamp:
    # A Zarr store is a folder, which does not change when its arrays do.
    statuses = [each.stat() for each in (path, *(path.glob("*/*") if path.is_dir() else ()))]
    return (
        sum(each.st_size for each in statuses),
        max(each.st_mtime_ns for each in statuses),
        max(each.st_ctime_ns for each in statuses),
    )
