"""Inspect: one drifter's fit over time."""

from dashboard.tabs.inspect._options import drawing_options
from dashboard.tabs.inspect._state import InspectState
from dashboard.tabs.inspect._view import Inspect

__all__ = ["Inspect", "InspectState", "drawing_options"]
