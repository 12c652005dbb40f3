"""What the parts of an estimate are called, when not all that was fitted is diurnal."""

import re
from collections.abc import Iterable

from sstcore.fitting.estimates._parameters import Parameters, is_daily

# Labels are written for the paper's model. These take the place of its terms, longest first.
_GENERAL_TERMS = {
    "non-diurnal SST": "the trend",
    "Non-diurnal SST": "Trend",
    "non-diurnal": "trend",
    "Non-diurnal": "Trend",
    "diurnal anomaly": "sum of the oscillations",
    "Diurnal anomaly": "Sum of oscillations",
    "Daily warming": "An oscillation",
    "diurnal": "oscillations",
    "Diurnal": "Oscillations",
}
_DIURNAL_TERM = re.compile("|".join(_GENERAL_TERMS))


def worded(label: str, parameters: Parameters) -> str:
    """Make a label about `sst1` or `sst2` true of these settings. It must hold no user's text."""
    if is_daily(parameters):
        return label
    return _DIURNAL_TERM.sub(lambda term: _GENERAL_TERMS[term[0]], label)


def most_general(settings: Iterable[Parameters]) -> Parameters:
    """Pick the settings that describe several fits together: any with a tide, or else the first."""
    return min(settings, key=is_daily)
