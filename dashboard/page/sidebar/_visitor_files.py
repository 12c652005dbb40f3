"""What one visitor opens: uploads, downloads, and files read again with other choices."""

import re
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import param

import sstcore
from dashboard.page import Job, State
from sstcore import FileReport, Fleet, InputError, ReadOptions
from sstcore.basics import Progress
from sstcore.reading import (
    LARGEST_UNPACKED,
    LARGEST_UPLOAD,
    SETTINGS,
    TOO_LARGE,
    check_upload,
    ids_from,
    open_fleet,
    read_settings,
    rebased,
)

_FULL = f"One visit may upload {LARGEST_UNPACKED // 10**6:,} MB in all. Reload to start afresh."
_BUSY = "Another file is still being opened. Try again when it is done."

_MOST_FAILURES_TOLD = 3
# A longer name loses its start, and so keeps its extension.
_LONGEST_NAME_CHARACTERS = 60


class _Opening(NamedTuple):
    """A file to open, and how to read it."""

    path: Path
    options: ReadOptions


def safe_name(text: str) -> str:
    """Turn text from a user or a file into a file name that stays in its folder."""
    name = re.sub(r"[^\w.+() -]", "_", text).strip(". ")
    return name[-_LONGEST_NAME_CHARACTERS:] or "drifter"


class VisitorFiles(param.Parameterized):
    """Opens one visitor's files, and adds their drifters to that visitor's fleet alone."""

    choosing = param.ClassSelector(class_=FileReport, doc="A table whose columns are being chosen")

    def __init__(self, state: State, hide_paths: bool = False) -> None:
        super().__init__()
        self._state = state
        self._hide_paths = hide_paths
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._server_fleet = state.fleet
        # For the upload under way: each file's final path, and the draft that is being written.
        self._drafts: dict[Path, Path] = {}
        self._received_bytes = 0
        self.job = Job(state.page, state.tell)
        state.page.on_close(self._remove_uploads)
        if not state.fleet:
            self._ask_about(state.fleet.reports)

    def follow(self, server_fleet: Fleet) -> None:
        """Take in what has changed in the server's files, under this visitor's own."""
        if server_fleet is self._server_fleet:
            return
        old_fleet = self._server_fleet
        self._server_fleet = server_fleet
        old_reports = {report.path: report for report in old_fleet.reports}
        changed = [
            report for report in server_fleet.reports if report != old_reports.get(report.path)
        ]
        self._state.follow_fleet(rebased(self._state.fleet, old_fleet, server_fleet))
        self._tell_failures(changed)

    def shown_path(self, path: Path) -> str:
        """Return a path as the visitor sees it: only its name, if uploaded or paths are hidden."""
        return path.name if self._hide_paths or self._is_upload(path) else str(path)

    def start_upload(self, size: int) -> bool:
        """Begin an upload of `size` bytes, and say whether it may go ahead."""
        self._drafts = {}
        self._received_bytes = 0
        if self.job.label:
            self._state.tell(_BUSY)
            return False
        return self._within_limit(size)

    def receive(self, name: str, piece: bytes) -> bool:
        """Write a piece of an uploaded file to its draft, and say whether that worked."""
        self._received_bytes += len(piece)
        if not self._within_limit(self._received_bytes):
            return False
        path = self._upload_folder() / safe_name(name)
        is_first_piece = path not in self._drafts
        draft = self._drafts.setdefault(path, path.with_name(f".{path.name}.part"))
        try:
            with draft.open("wb" if is_first_piece else "ab") as file:
                file.write(piece)
        except OSError as error:
            self._state.tell(f"The server cannot keep the upload: {error.strerror}.")
            return False
        return True

    def finish_upload(self) -> None:
        """Check the uploaded drafts, give them their names, and open them."""
        drafts = self._drafts
        self._drafts = {}
        reports = self._state.fleet.reports

        def accept_drafts(_: Progress) -> list[_Opening]:
            for path, draft in drafts.items():
                _check_draft(draft, path.name)
            paths = [draft.replace(path) for path, draft in drafts.items()]
            if any(path.name == SETTINGS for path in paths):
                # Settings hold for the earlier uploads too.
                paths += self._uploads_without_choices(reports)
            return [_Opening(path, ReadOptions()) for path in paths]

        if drafts:
            self._open("Reading", accept_drafts)

    def download(self, source: str, id: str | None = None) -> None:
        """Download from a service in the background, and open the file."""

        def fetch(progress: Progress) -> list[_Opening]:
            path = sstcore.download(source, id, progress)
            return [_Opening(path, ReadOptions())]

        self._open("Downloading", fetch)

    def read_again(self, choices: list[tuple[FileReport, ReadOptions]]) -> None:
        """Read files with just these options, which start from those of their `sstcore.toml`."""
        openings = [
            _Opening(report.path, replace(options, ignore_settings=True))
            for report, options in choices
            if report.path
        ]
        self._open("Reading", lambda _: openings)

    def keep_flagged(self, reports: list[FileReport], keep: bool) -> None:
        """Read these files again, with or without what is flagged as bad."""
        self.read_again(
            [(report, replace(report.options, keep_flagged=keep)) for report in reports]
        )

    def _open(self, label: str, fetch: Callable[[Progress], list[_Opening]]) -> None:
        """Read the files that `fetch` gives in the background, unless already busy."""

        def work(progress: Progress) -> Fleet:
            return self._read(fetch(progress), progress)

        if self.job.label:
            self._state.tell(_BUSY)
        else:
            self.job.start(label, work, self._add)

    def _read(self, openings: list[_Opening], progress: Progress) -> Fleet:
        """Read files as one fleet. Those with the same options are read together."""
        paths_by_options: dict[ReadOptions, list[Path]] = {}
        for opening in openings:
            paths_by_options.setdefault(opening.options, []).append(opening.path)
        opened = Fleet()
        for options, paths in paths_by_options.items():
            has_uploads = any(self._is_upload(path) for path in paths)
            index_folder = self._upload_folder() / ".indexes" if has_uploads else None
            opened |= open_fleet(paths, options, progress, index_folder)
        return opened

    def _add(self, opened: Fleet) -> None:
        """Add opened drifters to the fleet, and show one of them."""
        state = self._state
        fleet = state.fleet | opened
        opened_ids = ids_from(fleet, opened)
        # When a file of many drifters is read again, the one on show stays.
        preferred_ids = [state.drifter_id] if state.drifter_id in opened_ids else opened_ids
        candidates = (*preferred_ids, state.drifter_id, *fleet)
        shown_id = next((id for id in candidates if id in fleet), "")
        state.param.update(fleet=fleet, drifter_id=shown_id, notice="")
        self._ask_about(opened.reports)

    def _ask_about(self, reports: list[FileReport]) -> None:
        """Ask how to read the first table that failed, and tell of the other failures."""
        failed = [report for report in reports if report.error and report.path]
        self.choosing = next((report for report in failed if report.columns), None)
        self._tell_failures([report for report in failed if report is not self.choosing])

    def _tell_failures(self, reports: list[FileReport]) -> None:
        """Tell the visitor about the first few files that could not be opened."""
        sentences = [
            f"{report.path.name} was not opened. {report.error}"
            for report in reports
            if report.error and report.path
        ]
        if sentences:
            self._state.tell(" ".join(sentences[:_MOST_FAILURES_TOLD]))

    def _within_limit(self, size: int) -> bool:
        """Say whether there is room for `size` bytes, and tell the visitor if not."""
        if size > LARGEST_UPLOAD:
            self._state.tell(TOO_LARGE)
            return False
        stored_bytes = sum(path.stat().st_size for path in self._upload_folder().iterdir())
        if stored_bytes > LARGEST_UNPACKED:
            self._state.tell(_FULL)
            return False
        return True

    def _uploads_without_choices(self, reports: list[FileReport]) -> list[Path]:
        """List the uploaded files for which the visitor has not chosen options by hand."""
        paths = [report.path for report in reports if not report.options.ignore_settings]
        return [path for path in paths if path and self._is_upload(path)]

    def _is_upload(self, path: Path) -> bool:
        return self._folder is not None and path.is_relative_to(self._upload_folder())

    def _upload_folder(self) -> Path:
        """Return the visitor's temporary folder, making it if need be."""
        if self._folder is None:
            self._folder = tempfile.TemporaryDirectory(prefix="sst-uploads-")
        return Path(self._folder.name).resolve()

    def _remove_uploads(self) -> None:
        if self._folder:
            self._folder.cleanup()


def _check_draft(draft: Path, name: str) -> None:
    """Delete an uploaded draft, and raise InputError, if it may not be opened as `name`."""
    try:
        check_upload(draft)
        if name == SETTINGS:
            read_settings(draft)
    except InputError as error:
        draft.unlink()
        raise InputError(f"{name} was not opened. {error}") from None
