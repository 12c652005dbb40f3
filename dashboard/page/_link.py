"""The states of a page and its tabs as a URL's query, and back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from typing import Any
from urllib.parse import urlencode

import numpy as np
import param

from sstcore import Fleet
from sstcore.basics import as_time


def _as_bool(text: str) -> bool:
    if text.lower() not in ("1", "true", "0", "false"):
        raise ValueError(text)
    return text.lower() in ("1", "true")


def _as_iso_time(text: str) -> str:
    return str(np.datetime_as_string(as_time(text), "s"))


# Key in the URL: the state's parameter, and how to read it. Released links rely on these keys.
_KEYS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "drifter": ("drifter_id", str),
    "with": ("compared_id", str),
    "tab": ("tab", str),
    "P": ("order", int),
    "N": ("harmonics", int),
    "D": ("outlier_factor", float),
    "h": ("bandwidth", float),
    "iterations": ("iterations", int),
    "outliers": ("outliers", str),
    "method": ("method", str),
    "second": ("second_opinion", _as_bool),
    "hide_doubtful": ("hide_doubtful", _as_bool),
    "step": ("step", int),
    "resolution": ("resolution", float),
    "band": ("band", float),
    "level": ("level", int),
    "flag": ("least_flag", int),
    "show": ("queue_filter", str),
    "find": ("queue_search", str),
    "at": ("suggestion_start", _as_iso_time),
}
_ALWAYS_WRITTEN = ("drifter", "P", "N", "D", "h")


def linked_names(state: param.Parameterized) -> list[str]:
    """List those of a state's parameters that a link holds."""
    names = [name for name, _ in _KEYS.values()]
    return [name for name in (*names, "view") if name in state.param]


def write_query(states: Iterable[param.Parameterized]) -> str:
    """Write the states as a URL's query, leaving out most values that are at their default."""
    owners = {name: state for state in states for name in linked_names(state)}
    query = {}
    for key, (name, _) in _KEYS.items():
        if name not in owners:
            continue
        value = getattr(owners[name], name)
        if value != owners[name].param[name].default or key in _ALWAYS_WRITTEN:
            query[key] = f"{value:.10g}" if isinstance(value, float | bool) else value
    if view := owners["view"].view:
        query["start"], query["end"] = (np.datetime_as_string(edge, "s") for edge in view)
    return urlencode(query, safe=":")


def _check(parameter: param.Parameter, value: object) -> None:
    """Raise ValueError if a state's parameter would refuse the value."""
    # A state does work when it is made, so a bare object tries the value on a copy.
    trial = param.parameterized_class("Trial", {parameter.name: copy(parameter)})
    trial(**{parameter.name: value})


def read_query(
    query: Mapping[str, str], fleet: Fleet, kinds: Sequence[type[param.Parameterized]]
) -> list[dict[str, Any]]:
    """Read starting values for each kind of state. Nonsense is left out, with a notice."""
    known = {name: kind.param[name] for kind in kinds for name in kind.param}
    choices: dict[str, Any] = {}
    refused = []
    for key, (name, convert) in _KEYS.items():
        if key not in query or name not in known:
            continue
        try:
            value = convert(query[key])
            _check(known[name], value)
            is_nan = value != value
            if is_nan or (name.endswith("_id") and value not in fleet):
                raise ValueError(value)
            choices[name] = value
        except ValueError:
            refused.append(key)
    if ("start" in query or "end" in query) and "drifter" not in refused:
        try:
            start, end = as_time(query.get("start", "")), as_time(query.get("end", ""))
            if start >= end:
                raise ValueError(start)
            choices["view"] = (start, end)
        except ValueError:
            refused += [key for key in ("start", "end") if key in query]
    if refused:
        listed = ", ".join(f"{key}={query[key][:40]}" for key in refused)
        choices["notice"] = f"This link's {listed} could not be used, so defaults are shown."
    return [{name: choices[name] for name in choices if name in kind.param} for kind in kinds]
