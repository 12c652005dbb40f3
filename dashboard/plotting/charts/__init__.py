"""HoloViews charts. Import this late: HoloViews takes over a second to load."""

from dashboard.plotting.charts._holoviews import one_at_a_time, render

__all__ = ["one_at_a_time", "render"]
