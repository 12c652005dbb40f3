"""A zip of readable files."""

import hashlib
import re
import shutil
import tempfile
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from sstcore.basics import Drifter, InputError, cache_folder
from sstcore.reading.records import FileReport, Loader, Source


def is_workbook(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def unpack_into(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        try:
            # This keeps every member inside the folder, whatever its name, and makes no links.
            archive.extractall(folder, [n for n in archive.namelist() if "__MACOSX" not in n])
        except (RuntimeError, NotImplementedError):
            raise InputError("It is locked, or packed in an unusual way. Unpack it.") from None


def unpacked(path: Path, cache: Path | None) -> Path:
    """A folder with the zip's files, which lasts until the zip changes. Readers load lazily."""
    status = path.stat()
    home = (cache or cache_folder("indexes")) / hashlib.sha256(bytes(path)).hexdigest()[:32]
    folder = home / f"{status.st_size}-{status.st_mtime_ns}"
    if not folder.is_dir():
        shutil.rmtree(home, ignore_errors=True)
        home.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=home, prefix=".") as draft:
            unpack_into(path, Path(draft) / "files")
            if not folder.exists() and (Path(draft) / "files").exists():
                (Path(draft) / "files").rename(folder)
    return folder


def as_one_source(members: list[Source], folder: Path, report: FileReport) -> Source:
    """The members' parts, and their reports as the zip's."""
    whole, failed = Source(report), [each.report for each in members if each.report.error]
    report.format = "zip archive"
    for member in members:
        inner = member.report
        name = inner.path.relative_to(folder).as_posix() if inner.path else ""
        if inner.error:
            report.caution(f"{name} was not opened. {inner.error}")
        for sentence in [] if inner.error else inner.assumed:
            note = report.caution if sentence in inner.cautions else report.assume
            note(sentence if len(members) > 3 and note == report.assume else f"{name}: {sentence}")
        report.skipped += inner.skipped
        whole.lives |= member.lives
        whole.parts += [
            replace(
                part,
                load=partial(_from_zip, part.load, report.path),
                kind=re.sub(rf"^{re.escape(str(folder))}", lambda _: str(report.path), part.kind),
            )
            for part in member.parts
        ]
    if shown := next(iter(failed or [each.report for each in members]), None):
        report.columns, report.preview, report.roles = shown.columns, shown.preview, shown.roles
    if not whole.parts and not whole.lives:
        raise InputError(next(iter(report.cautions), "It holds no files that could be drifters'."))
    return whole


def _from_zip(load: Loader, path: Path | None) -> Drifter:
    return replace(load(), files=(path,) if path else ())
