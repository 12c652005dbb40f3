"""Controls, tables and messages that the sidebar and several tabs use."""

from dashboard.widgets._controls import (
    Button,
    Control,
    Controls,
    Fragment,
    Menu,
    Note,
    Search,
    Select,
    Slider,
    Text,
    Tick,
)
from dashboard.widgets._elements import MUTED, folded, html, job_progress, swatch, table, warning
from dashboard.widgets._fit_tables import error_table, flag_table, side_by_side
from dashboard.widgets._notice import LOST_CONNECTION, notice
from dashboard.widgets._shell import Shell
from dashboard.widgets._sortable_table import SortableTable
from dashboard.widgets._tabs import Tabs

__all__ = [
    "LOST_CONNECTION",
    "MUTED",
    "Button",
    "Control",
    "Controls",
    "Fragment",
    "Menu",
    "Note",
    "Search",
    "Select",
    "Shell",
    "Slider",
    "SortableTable",
    "Tabs",
    "Text",
    "Tick",
    "error_table",
    "flag_table",
    "folded",
    "html",
    "job_progress",
    "notice",
    "side_by_side",
    "swatch",
    "table",
    "warning",
]
