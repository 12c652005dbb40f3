"""The lesson. Each step has one idea, one picture, its controls and a question."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dashboard.live_plots import Picture
from dashboard.tabs.learn import _pictures


@dataclass(frozen=True)
class Knob:
    """`choices` is a slider's (start, end, step), a menu's dict, or None for a tick box."""

    label: str
    value: Any
    choices: Any = None


@dataclass(frozen=True)
class Step:
    """`controls` are keyed by the picture's arguments. The plot itself moves a `centre`."""

    title: str
    idea: str
    equation: str
    picture: Callable[..., Picture]
    controls: dict[str, Knob]
    question: str
    answer: str
    takes_spikes: bool = False


_CENTRE = Knob("Time t (or drag on the plot)", 2.6, (0, 6, 0.05))
_INTERVAL = "Minutes between reports"

STEPS = (
    Step(
        "The raw record",
        "A drifting buoy reports its temperature whenever a satellite can hear it. Each report is "
        "the sea's temperature plus noise, rounded to the sensor's step, and now and then it is "
        "nonsense. We want the sea's temperature at every whole hour, and to know how sure it is. "
        "This buoy is simulated, so we can check every answer against the truth.",
        r"s_i = T(t_i) + \text{noise} + \text{rounding} + \text{a rare spike}",
        _pictures.raw_record,
        {
            "sampling": Knob(
                "Satellite system",
                "argos",
                {"Argos: uneven": "argos", "Iridium: hourly": "iridium"},
            ),
            "truth": Knob("Show the truth", False),
        },
        "Why not join the dots and read off each hour?",
        "With the spikes taken out first, that is a good guess: on real buoys it predicts a hidden "
        "report better than the paper's method does. But it keeps all the noise, gives no error, "
        "and cannot tell the daily cycle from the rest. Those are what the method is for.",
    ),
    Step(
        "The window",
        "To estimate the temperature at a time t, look only at reports within h days of it. Near "
        "ones should count most, so each gets a weight that falls smoothly from 1 at the centre to "
        "0 at the edge. Drag the window along and watch reports fade in and out.",
        r"w_i = \left(1 - \left|\dfrac{z_i}{h}\right|^3\right)^3, \quad z_i = t_i - t",
        _pictures.window,
        {"centre": _CENTRE, "bandwidth": Knob("Bandwidth h (days)", 1.0, (0.25, 1.95, 0.05))},
        "What would go wrong if every report in the window had weight 1?",
        "The estimate would jump each time a report entered or left the window. With weights that "
        "reach zero gently, it changes smoothly as t moves.",
    ),
    Step(
        "The polynomial",
        "Inside the window, fit a polynomial by weighted least squares, keep only its value at the "
        "centre, and move on to the next hour. The sea here has no daily cycle yet. Order 0 is a "
        "weighted mean, order 1 a straight line, and higher orders bend.",
        r"s(z) = \sum_{p=0}^{P} c_p z^p, \quad \hat{T}(t) = c_0",
        _pictures.polynomial,
        {"order": Knob("Polynomial order P", 0, (0, 3, 1)), "centre": _CENTRE},
        "Move t to the very start. Why does P = 0 miss there, when P = 1 does not?",
        "At the start all the reports lie on one side. If the sea is warming or cooling, their "
        "mean belongs to a later time. A line has a slope, so it can reach back to t.",
    ),
    Step(
        "The harmonics",
        "Now the sun warms the surface every afternoon. No low polynomial can follow that across "
        "two days, so add waves that repeat once, twice, three times a day. At the centre the "
        "polynomial gives the non-diurnal temperature, and the waves give the diurnal anomaly.",
        r"s(z) = \sum_{p=0}^{P} c_p z^p + \sum_{n=1}^{N} \left(\alpha_n \cos 2\pi n z + \beta_n "
        r"\sin 2\pi n z\right)",
        _pictures.harmonics,
        {"count": Knob("Daily harmonics N", 0, (0, 6, 1)), "centre": _CENTRE},
        "The sun rises once a day. Why is one harmonic not enough?",
        "One wave has troughs as sharp as its crests. Real warming is a short afternoon peak above "
        "a long flat night, and the faster waves are what sharpen the one and flatten the other.",
    ),
    Step(
        "Robust passes",
        "Least squares chases a spike. So fit once, compare each residual r with the record's "
        "median residual M, give large ones less weight, and fit again. Beyond D times M the "
        "weight is zero. Add passes one at a time, and click on the plot to add your own spike.",
        r"\delta_i = \left(1 - \left(\dfrac{r_i}{D\,M}\right)^2\right)^2 \text{ if } |r_i| < D\,M, "
        r"\text{ else } 0",
        _pictures.robust_passes,
        {"passes": Knob("Robust passes", 0, (0, 5, 1))},
        "Add a very large spike and use one pass. Why are its good neighbours ringed too?",
        "The first fit is pulled towards the spike, so the neighbours have large residuals as "
        "well. Later passes usually win them back, but not always. The local outlier rule on the "
        "Inspect tab avoids this by screening for spikes before the first fit.",
        takes_spikes=True,
    ),
    Step(
        "Gaps",
        "The model has m coefficients, so a window needs at least m reports, spread through the "
        "day. Where it has too few, it grows by an hour at a time. If it would reach two days, "
        "there is no estimate: a blank is better than an invention.",
        r"m = P + 1 + 2N, \quad h \to h + 1\text{ hour, while } h < 2\text{ days}",
        _pictures.gaps,
        {"length": Knob("Length of the gap (days)", 0.5, (0, 4.5, 0.25))},
        "Inside a gap the estimate still has an afternoon peak. Was that peak measured?",
        "No. It is borrowed from the days on either side. The band widens to show that, but it "
        "cannot know whether the missing day was calm or stormy.",
    ),
    Step(
        "Standard errors",
        "The residuals r about the local fit, shared among its ν degrees of freedom, measure the "
        "noise. A coarse sensor can hide that scatter by repeating one value, so the variance of "
        "rounding to a step a is added. From this comes each estimate's standard error. Rings "
        "mark the hours when the band misses the truth.",
        r"\sigma^2 = \dfrac{\sum_i w_i r_i^2}{\nu} + \dfrac{a^2}{12}",
        _pictures.standard_errors,
        {
            "resolution": Knob("Sensor's step a (°C)", 0.05, (0.01, 0.4, 0.01)),
            "count": Knob("Daily harmonics N", 2, (1, 6, 1)),
        },
        "With few harmonics, why does the band fall short at the afternoon peak?",
        "The error describes random noise. A model too smooth for the peak is low there every "
        "afternoon, and that bias is in no band. More harmonics shrink it. A sensor's own bias is "
        "missing from the band in the same way.",
    ),
    Step(
        "Flags",
        "Each estimate gets a flag from 0 to 5. For temperatures it says whether they are "
        "physically possible. For the diurnal anomaly, shown here, it says whether the anomaly "
        "stands out from its own error, and whether more than 24 reports stand behind it.",
        r"\text{flag 5: } |\text{anomaly}| > \text{error}, \; \text{error} < 1\,^\circ\text{C}, "
        r"\; n > 24",
        _pictures.flags,
        {
            "warming": Knob("Afternoon warming (°C)", 0.3, (0, 1.5, 0.05)),
            "interval": Knob(_INTERVAL, 60, (30, 240, 10)),
        },
        "Even with strong warming, flag 2 appears about twice a day. Are those estimates bad?",
        "No. The anomaly passes through zero each morning and evening, and zero is never larger "
        "than an error. Keeping only flag 5 therefore drops small anomalies and biases an average.",
    ),
    Step(
        "Choosing a model",
        "More coefficients always bring the curve closer to the reports, so a small residual "
        "proves little. A fairer test hides some reports, fits the rest, and sees how well the "
        "hidden ones are predicted. Unlike the truth, that test is available for a real buoy.",
        r"\text{WRMSE} = \sqrt{\dfrac{\sum_i \delta_i r_i^2}{\sum_i \delta_i}}",
        _pictures.choosing,
        {
            "interval": Knob(_INTERVAL, 90, (30, 150, 10)),
            "noise": Knob("Sensor noise (°C)", 0.1, (0.01, 0.3, 0.01)),
        },
        "Make the reports noisier or rarer. What happens to the best N, and does WRMSE notice?",
        "The best N falls, because extra waves start to fit noise. WRMSE goes on preferring the "
        "largest N, while the held-out error stays close to the truth's choice. The Diagnose tab "
        "runs this test on your own drifters.",
    ),
    Step(
        "Where it fails",
        "So far the sea has been smooth. A real one has small patches and sharp fronts. The method "
        "takes a front for a run of outliers, and in a gap its waves swing freely, yet the flag "
        "stays 5. So each hour is also held against the reports around it, and marked if it is "
        "doubtful. The adaptive method, which is ours and not the paper's, learns how lively the "
        "sea is from hour to hour.",
        r"\text{doubtful if } |\hat{T}(t) - \text{linear interpolation}|"
        r" > 0.5\,^\circ\text{C}, \; \ldots",
        _pictures.failing,
        {
            "roughness": Knob("Roughness of the sea", 2.0, (0, 3, 0.5)),
            "gap": Knob("Length of the gaps (hours)", 18, (0, 30, 3)),
            "adaptive": Knob("Adaptive method", False),
        },
        "Set the roughness to 0. Why does the paper's band now keep its promise far better?",
        "Its error assumes that the sea is a line plus daily waves, and that the rest is noise. In "
        "a smooth sea that is nearly true. In a rough one the rest is real water, which moves on "
        "during a gap. A method tested only on a smooth simulation looks better than it is.",
    ),
)
