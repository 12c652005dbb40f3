"""Buttons, tables and messages that the sidebar and several tabs use."""

from dashboard.widgets._elements import (
    MUTED,
    WIDE,
    button,
    folded,
    hint,
    html,
    job_progress,
    section_menu,
    select,
    swatch,
    table,
    warning,
)
from dashboard.widgets._fit_tables import error_table, flag_table, side_by_side
from dashboard.widgets._notice import LOST_CONNECTION, notice
from dashboard.widgets._sortable_table import SortableTable
from dashboard.widgets._tabs import Tabs

__all__ = [
    "LOST_CONNECTION",
    "MUTED",
    "WIDE",
    "SortableTable",
    "Tabs",
    "button",
    "error_table",
    "flag_table",
    "folded",
    "hint",
    "html",
    "job_progress",
    "notice",
    "section_menu",
    "select",
    "side_by_side",
    "swatch",
    "table",
    "warning",
]
