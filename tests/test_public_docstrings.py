"""The public interface describes itself, to people and to type checkers."""

import inspect
import pydoc
import re
import subprocess
import sys
from functools import cached_property
from importlib import import_module

import pytest

import sstcore
from sstcore.fitting import FigureOptions
from tests.paths import ROOT


def public_things():
    for package in ("sstcore", "sstcore.charts", "sstcore.diagnostics", "dashboard"):
        module = import_module(package)
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing) or inspect.isclass(thing):
                yield f"{package}.{name}", thing
            if inspect.isclass(thing):
                yield from members_of(thing)


def members_of(owner):
    for name, member in vars(owner).items():
        if isinstance(member, property):
            member = member.fget
        elif isinstance(member, cached_property):
            member = member.func
        elif isinstance(member, classmethod | staticmethod):
            member = member.__func__
        if inspect.isfunction(member) and not name.startswith("_"):
            yield f"{owner.__name__}.{name}", member


THINGS = dict(public_things())


def is_property(path):
    owner, _, name = path.rpartition(".")
    classes = [thing for key, thing in THINGS.items() if key.endswith(f".{owner}")]
    return any(isinstance(vars(each).get(name), property | cached_property) for each in classes)


@pytest.mark.parametrize("path", THINGS)
def test_every_parameter_and_result_is_described_and_typed(path):
    thing = THINGS[path]
    assert thing.__doc__
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    text = inspect.cleandoc(thing.__doc__)
    signature = inspect.signature(thing)
    # An entry of a NumPy-style section is one or more names, alone on a line or before a colon.
    entries = re.findall(r"^((?:\**\w+, )*\**\w+)(?: :.*)?$", text, re.MULTILINE)
    described = set(re.findall(r"\w+", " ".join(entries)))
    for name, parameter in signature.parameters.items():
        if name in ("self", "cls") or name.startswith("_"):
            continue
        assert name in described
        assert parameter.annotation is not parameter.empty
        assert not re.fullmatch(r"(typing\.)?Any", str(parameter.annotation))
    if inspect.isfunction(thing):
        assert not re.fullmatch(r"(typing\.)?Any", str(signature.return_annotation))
        if signature.return_annotation not in (None, "None") and not is_property(path):
            assert re.search(r"^(Returns|Yields)\n-+$", text, re.MULTILINE)


def test_help_does_not_expand_type_aliases():
    assert "_SupportsArray" not in pydoc.render_doc(sstcore.fit)


def test_a_result_lists_its_variables():
    result = sstcore.simulate(days=5).drifter.fit()
    names = {*result.hourly.data_vars, *result.observed.data_vars}
    assert names <= set(re.findall(r"\w+", sstcore.FitResult.__doc__))


@pytest.mark.slow
def test_mypy_follows_a_users_first_line(tmp_path):
    pytest.importorskip("mypy")
    program = tmp_path / "program.py"
    program.write_text('import sstcore; reveal_type(sstcore.read("a.csv")["55366"].fit().hourly)')
    command = [sys.executable, "-m", "mypy", program]
    checked = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    assert 'Revealed type is "xarray.core.dataset.Dataset"' in checked.stdout


def test_plot_is_typed_with_the_keywords_of_save_figure():
    parameters = inspect.signature(sstcore.save_figure).parameters.values()
    keywords = {option.name for option in parameters if option.kind is option.KEYWORD_ONLY}
    assert set(FigureOptions.__annotations__) == keywords
