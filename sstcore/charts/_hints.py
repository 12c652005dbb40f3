"""What to look for in each chart, in a line, and whose data it shows."""

from dataclasses import replace

from sstcore.charts._chart import Chart
from sstcore.fitting.estimates import Parameters, worded
from sstcore.pictures import Axis

_STEPS = "Rows of counts show the sensor's resolution, and steps of degrees are spikes."
_NOISE = "A second hump on the right means noisy sensors or a rough sea."
_STANDARD_ERROR = "The tail on the right comes from gaps and rough water."
_PAIRS = "Counts far from the 1:1 line are fronts, or sensors that have failed."
# By the chart's name.
_HINTS = {
    "sampling": _STEPS,
    "sampling_argos": "Argos reports come unevenly, so they spread across the time steps.",
    "sampling_iridium": "Iridium reports keep to a schedule, so they stand in columns.",
    "intervals": "Beyond about 3 hours, readings are too few for three daily harmonics.",
    "steps": "The commonest step above zero is taken as the sensor's resolution.",
    "resolutions": "A coarser sensor has larger standard errors.",
    "resolutions_by_year": "Look for changes of sensor, and for estimates that stand alone.",
    "over_time": "One drifter gives 24 estimates a day. Dips are gaps or dead drifters.",
    "residuals": "A normal curve has 68% and 95%. A sharper peak comes with longer tails.",
    "model_residuals": "If all are more peaked than the normal curve, the data is the cause.",
    "errors": "Standard errors rise in gaps, and wherever the noise σ does.",
    "dof": "Small ν means few readings, so σ₁ is poorly known there.",
    "anomaly": "Under the line, the diurnal anomaly cannot be told from zero.",
    "anomaly_observations": "Flag 5 needs over 24 readings. Large errors go with fewer.",
    "sigma1": _NOISE,
    "sigma": "This adds the sensor's rounding to σ₁, which sets a floor.",
    "err_sst": _STANDARD_ERROR,
    "err_sst1": "It is the smallest of the three, as it averages whole days.",
    "err_sst2": "Daily warming smaller than this cannot be told from zero.",
    "day_by_hour": "Calm, sunny days have red afternoons. Blank hours are missing or doubtful.",
    "cycle": "Warming by the sun peaks in mid-afternoon, and is least near dawn.",
    "amplitudes": "The 24 h wave should lead. If shorter ones match it, they may be fitting noise.",
    "tendency": "Sharp peaks are fronts or storms.",
    "models": "Lower left is a closer fit, which more terms nearly always give.",
    "held_out": "The lowest model predicts best. Let this chart decide.",
    "total_against_analysis": _PAIRS,
    "non_diurnal_against_analysis": _PAIRS,
    "total_by_hour": "An afternoon rise is the warming that a daily analysis lacks.",
    "non_diurnal_by_hour": "This should be flat, as the daily cycle has been taken out.",
    "by_solar_hour": "Only the total should rise in the afternoon. A shared offset is a bias.",
    "difference_sizes": "Non-diurnal SST should lie a little to the left, nearer the analysis.",
    "by_time_and_latitude": "Bands of one colour are a bias of that season or latitude.",
}


def about(subject: str, charts: dict[str, Chart]) -> dict[str, Chart]:
    """Label charts with whose data they show. Each that has no hint gets the one for its name."""
    return {
        name: replace(chart, subject=subject, hint=chart.hint or _HINTS[name])
        for name, chart in charts.items()
    }


def with_parts_named(charts: dict[str, Chart], parameters: Parameters) -> dict[str, Chart]:
    """Word charts of `sst1` and `sst2` for the settings that they were fitted with."""

    def named(axis: Axis) -> Axis:
        quantity = axis.quantity
        if quantity:
            quantity = quantity._replace(label=worded(quantity.label, parameters))
        return replace(axis, label=worded(axis.label, parameters), quantity=quantity)

    return {
        name: replace(
            chart,
            title=worded(chart.title, parameters),
            hint=worded(chart.hint, parameters),
            x=named(chart.x),
            y=named(chart.y),
            series=[replace(one, label=worded(one.label, parameters)) for one in chart.series],
        )
        for name, chart in charts.items()
    }
