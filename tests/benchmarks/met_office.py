"""The Met Office's checks of drifting buoys (`marine-qc`), with the settings in its docs."""

import marine_qc
import numpy as np
import pandas as pd

_SPREADS = {"drif_inter": 0.29, "drif_intra": 1.0, "background_err_lim": 0.3}
_TAIL = {
    "long_win_len": 121,
    "long_err_std_n": 3.0,
    "short_win_len": 30,
    "short_err_std_n": 3.0,
    "short_win_n_bad": 2,
}
_WHOLE = {"n_eval": 30, "bias_lim": 1.1, "err_std_n": 3.0, "n_bad": 2}
_CHECKS = (
    (marine_qc.do_sst_start_tail_check, _TAIL),
    (marine_qc.do_sst_end_tail_check, _TAIL),
    (marine_qc.do_sst_biased_check, _WHOLE),
    (marine_qc.do_sst_noisy_check, _WHOLE),
    (marine_qc.do_sst_biased_noisy_short_check, _WHOLE),
)
_FAILED = 1


def flagged(drifter, analysis):
    """The observations that fail any of its five checks of SST."""
    north, east = (
        pd.Series(each).bfill().ffill().to_numpy() for each in drifter.position_at(drifter.time)
    )
    background = analysis.collocate(drifter.time, north, east)
    inputs = {
        "lat": north,
        "lon": east,
        "date": pd.to_datetime(drifter.time).to_pydatetime(),
        "sst": drifter.sst,
        "ostia": background.sst.values,
        "ice": np.zeros(len(north)),
        "bgvar": background.err_sst.values**2,
    }
    return np.any(
        [
            np.asarray(check(**inputs, **settings, **_SPREADS)) == _FAILED
            for check, settings in _CHECKS
        ],
        axis=0,
    )
