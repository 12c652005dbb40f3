"""A fleet's estimates over time, and its difference from a gridded analysis."""

from typing import Any

import holoviews as hv
import pandas as pd

from dashboard.plotting.charts import one_at_a_time, render
from sstcore.figures import palette


@one_at_a_time
def estimates_over_time(per_day: "pd.Series[int]") -> Any:
    if len(per_day):
        span = per_day.index[-1] - per_day.index[0]
        per_day = per_day.resample("MS" if span.days > 1500 else "D").sum()
    period = "month" if per_day.index.dtype.kind == "M" and per_day.index.freqstr == "MS" else "day"
    curve = hv.Curve((per_day.index, per_day.to_numpy())).opts(
        color=palette.TOTAL, interpolation="steps-post"
    )
    return render(
        curve,
        "over_time",
        "Hourly estimates over time",
        xlabel="Time (UTC)",
        ylabel=f"Estimates a {period}",
        ylim=(0, None),
        padding=(0.01, 0.05),
    )


@one_at_a_time
def difference_by_hour(table: pd.DataFrame) -> Any:
    curves = [
        hv.Curve((table.index, table[name]), label=name).opts(color=colour)
        for name, colour in (("total", palette.TOTAL), ("non-diurnal", palette.NON_DIURNAL))
    ]
    plot = hv.Overlay([*curves, hv.HLine(0).opts(color=palette.REFERENCE, line_width=1)])
    return render(
        plot,
        "by_solar_hour",
        "Drifter minus grid, by time of day",
        xlabel="Local solar time (h)",
        ylabel="Mean difference (°C)",
        xticks=[0, 6, 12, 18, 23],
        legend_position="top_left",
    )
