"""Finished tasks, kept beside the output until it is whole, so that a run can resume.

Each file is named for everything that went into its task. Changed inputs, settings or decisions
therefore find no file, and are fitted again.
"""

import hashlib
import io
import json
import pickle
import shutil
import zipfile
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sstcore.basics import __version__, as_time
from sstcore.files import is_abandoned
from sstcore.fitting.estimates import Parameters
from sstcore.fleetwide._tasks import Outcome, Task
from sstcore.fleetwide._workers import Workers
from sstcore.writing import Track


class Checkpoints:
    """A hidden folder beside the output, with a file for each finished task."""

    def __init__(self, output: Path, inputs: list[Path]) -> None:
        self.folder = output.with_name(f".{output.name}.resume")
        stamps = [
            (str(path), path.stat().st_size, path.stat().st_mtime_ns)
            for path in inputs
            if path.exists()
        ]
        self._context = repr((__version__, stamps)).encode()
        self.resumed = 0

    def _path(self, task: Task) -> Path:
        """Name a task's file by a hash of the task, the input files and the version."""
        content = io.BytesIO()
        pickler = pickle.Pickler(content)
        # Without the memo, equal tasks give equal bytes whichever objects they share.
        pickler.fast = True
        pickler.dump(task)
        return self.folder / f"{hashlib.sha256(self._context + content.getvalue()).hexdigest()}.npz"

    def run(self, tasks: list[Task], workers: Workers) -> Generator[list[Outcome]]:
        """Yield each task's outcomes in order: from disk if it was done before, else fitted."""
        paths = [self._path(task) for task in tasks]
        saved = set(self.folder.glob("*"))
        for stale in saved.difference(paths):
            if stale.suffix != ".part" or is_abandoned(stale):
                stale.unlink(missing_ok=True)
        to_do = [task for task, path in zip(tasks, paths, strict=True) if path not in saved]
        with closing(workers.run(to_do, len(to_do))) as fresh:
            for task, path in zip(tasks, paths, strict=True):
                if path not in saved:
                    yield _save(path, next(fresh))
                    continue
                outcomes = dict(_load(path))
                self.resumed += len(outcomes)
                missing = tuple(
                    drifter for drifter in task.drifters if drifter.recipe.id not in outcomes
                )
                outcomes |= replace(task, drifters=missing)()
                yield [(recipe.id, outcomes[recipe.id]) for recipe, *_ in task.drifters]

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def _save(path: Path, outcomes: list[Outcome]) -> list[Outcome]:
    """Save a task's fitted tracks, and return its outcomes unchanged."""
    # A failure may pass, as when a disk was not mounted, so only fitted drifters are kept.
    tracks = [track for _, track in outcomes if isinstance(track, Track)]
    if not tracks:
        return outcomes
    arrays: dict[str, Any] = {
        name: np.concatenate([track.columns[name] for track in tracks])
        for name in tracks[0].columns
    }
    details = [
        vars(track) | {"columns": len(track.columns["time"]), "parameters": vars(track.parameters)}
        for track in tracks
    ]
    draft = path.with_suffix(".writing")
    with draft.open("wb") as file:
        np.savez(file, details=json.dumps(details, default=str), **arrays)
    draft.replace(path)
    return outcomes


def _load(path: Path) -> list[Outcome]:
    """Load a task's outcomes, or none if the file is damaged, as after a power cut."""
    try:
        with np.load(path) as file:
            details = json.loads(file["details"].item())
            ends = np.cumsum([detail["columns"] for detail in details])
            pieces = {name: np.split(file[name], ends) for name in file if name != "details"}
        return [
            (detail["id"], _track(pieces, number, detail)) for number, detail in enumerate(details)
        ]
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        return []


def _track(pieces: dict[str, list[np.ndarray]], number: int, details: dict[str, Any]) -> Track:
    """Rebuild one track from its piece of each column, and its other fields as JSON."""
    restored: dict[str, Any] = {
        "columns": {name: by_track[number] for name, by_track in pieces.items()},
        "parameters": Parameters(**details["parameters"]),
        "drogue_lost": details["drogue_lost"] and as_time(details["drogue_lost"]),
        "notes": tuple(details["notes"]),
    }
    return Track(**(details | restored))
