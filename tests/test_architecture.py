"""Imports run one way: views to state and plots, and the dashboard to the science."""

import ast

import pytest

from tests.paths import ROOT


def imported_by(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, each.name) for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path.name, f"{node.module}.{each.name}") for each in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("sstcore", ("dashboard", "panel", "bokeh", "holoviews", "param")),
        ("sstcore/fitting", ("sstcore.io", "sstcore.qc", "sstcore.figures", "sstcore.fleetwide")),
        ("dashboard", ("numba", "scipy", "netCDF4", "sqlite3", "sstcore.fitting")),
        ("dashboard/plots", ("dashboard._state", "dashboard.views")),
    ],
)
def test_import_direction(folder, forbidden):
    imports = list(imported_by(folder))
    assert imports
    assert [each for each in imports if each[1].startswith(forbidden)] == []
