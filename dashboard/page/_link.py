"""The states of a page and its tabs as a URL's query, and back."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from typing import NamedTuple
from urllib.parse import urlencode

import numpy as np
import param

from sstcore import Fleet
from sstcore.basics import as_time

# A notice quotes no more than this of a value that could not be used.
_MOST_QUOTED_CHARACTERS = 40


class _Linked(NamedTuple):
    """A parameter that a link holds: its name in its state, and how to read it from text."""

    name: str
    parse: Callable[[str], object]


def _as_bool(text: str) -> bool:
    if text.lower() in ("1", "true"):
        return True
    if text.lower() in ("0", "false"):
        return False
    raise ValueError(text)


def _as_iso_time(text: str) -> str:
    return str(np.datetime_as_string(as_time(text), "s"))


# By key in the URL. Released links rely on these keys.
_LINKED = {
    "drifter": _Linked("drifter_id", str),
    "with": _Linked("compared_id", str),
    "tab": _Linked("tab", str),
    "P": _Linked("order", int),
    "N": _Linked("harmonics", int),
    "D": _Linked("outlier_factor", float),
    "h": _Linked("bandwidth", float),
    "iterations": _Linked("iterations", int),
    "outliers": _Linked("outliers", str),
    "method": _Linked("method", str),
    "second": _Linked("second_opinion", _as_bool),
    "hide_doubtful": _Linked("hide_doubtful", _as_bool),
    "step": _Linked("step", int),
    "resolution": _Linked("resolution", float),
    "band": _Linked("band", float),
    "level": _Linked("level", int),
    "flag": _Linked("least_flag", int),
    "show": _Linked("queue_filter", str),
    "find": _Linked("queue_search", str),
    "at": _Linked("suggestion_start", _as_iso_time),
}
_ALWAYS_WRITTEN = ("drifter", "P", "N", "D", "h")
# The parameter `view`, which is the range of time on show, takes two keys.
_VIEW_KEYS = ("start", "end")


def linked_names(state: param.Parameterized) -> list[str]:
    """List those of a state's parameters that a link holds."""
    names = [linked.name for linked in _LINKED.values()]
    return [name for name in (*names, "view") if name in state.param]


def write_query(states: Iterable[param.Parameterized]) -> str:
    """Write the states as a URL's query, leaving out most values that are at their default."""
    owners = {name: state for state in states for name in linked_names(state)}
    query = {}
    for key, linked in _LINKED.items():
        if linked.name not in owners:
            continue
        state = owners[linked.name]
        value = getattr(state, linked.name)
        if value != state.param[linked.name].default or key in _ALWAYS_WRITTEN:
            query[key] = _as_text(value)
    view = owners["view"].view
    if view:
        start, end = view
        query["start"] = np.datetime_as_string(start, "s")
        query["end"] = np.datetime_as_string(end, "s")
    return urlencode(query, safe=":")


def read_query(
    query: Mapping[str, str], fleet: Fleet, kinds: Sequence[type[param.Parameterized]]
) -> list[dict[str, object]]:
    """Read starting values for each kind of state. Nonsense is left out, with a notice."""
    parameters = {name: kind.param[name] for kind in kinds for name in kind.param}
    choices: dict[str, object] = {}
    refused_keys = []
    for key, linked in _LINKED.items():
        if key not in query or linked.name not in parameters:
            continue
        try:
            value = linked.parse(query[key])
            _check_value(value, parameters[linked.name], fleet)
            choices[linked.name] = value
        except ValueError:
            refused_keys.append(key)

    view_keys = [key for key in _VIEW_KEYS if key in query]
    if view_keys and "drifter" not in refused_keys:
        try:
            choices["view"] = _read_view(query)
        except ValueError:
            refused_keys += view_keys

    if refused_keys:
        listed = ", ".join(f"{key}={query[key][:_MOST_QUOTED_CHARACTERS]}" for key in refused_keys)
        choices["notice"] = f"This link's {listed} could not be used, so defaults are shown."
    return [_choices_for(kind, choices) for kind in kinds]


def _as_text(value: object) -> str:
    """Write a value for a link. A float loses its trailing zeros, and a bool becomes 1 or 0."""
    return f"{value:.10g}" if isinstance(value, float | bool) else str(value)


def _check_value(value: object, parameter: param.Parameter, fleet: Fleet) -> None:
    """Raise ValueError for a value that the parameter refuses, a NaN, or an unknown drifter."""
    # A state does work when it is made, so a bare object tries the value on a copy.
    trial = param.parameterized_class("Trial", {parameter.name: copy(parameter)})
    trial(**{parameter.name: value})
    if isinstance(value, float) and math.isnan(value):
        raise ValueError(value)
    if parameter.name.endswith("_id") and value not in fleet:
        raise ValueError(value)


def _read_view(query: Mapping[str, str]) -> tuple[np.datetime64, np.datetime64]:
    """Read the start and end of the range on show. Raise ValueError unless they make a range."""
    start = as_time(query.get("start", ""))
    end = as_time(query.get("end", ""))
    if start >= end:
        raise ValueError(start)
    return start, end


def _choices_for(
    kind: type[param.Parameterized], choices: Mapping[str, object]
) -> dict[str, object]:
    """Pick the choices for which a kind of state has a parameter."""
    return {name: value for name, value in choices.items() if name in kind.param}
