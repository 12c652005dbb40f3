"""How each series of a view looks, by the key that hides it. `_picture` gives them their data."""

from sstcore.pictures import OFF_SCALE, Series, palette


def _look(
    shape: str, colour: str, label: str, size: float | None = None, opacity: float = 0.25
) -> Series:
    return Series(shape, [], [], colour, label, size=size, opacity=opacity)


# The keys of the parts of `sst2`, by rising frequency. They are drawn if not all are diurnal.
OSCILLATIONS = tuple(f"oscillation{number + 1}" for number in range(len(palette.OSCILLATIONS)))
SERIES = {
    "observations": _look("dot", palette.OBSERVATION, "observation"),
    "anomalies": _look("dot", palette.OBSERVATION, "observation − non-diurnal"),
    "outliers": _look("ring", palette.OUTLIER, "outlier"),
    "marked": _look("dot", palette.MARKED, "marked or flagged as bad"),
    "sst": _look("line", palette.TOTAL, "total", 1.8),
    "sst1": _look("line", palette.NON_DIURNAL, "non-diurnal", 1.8),
    "sst2": _look("line", palette.DIURNAL, "diurnal", 1.8),
    # The sum has the palette's first colour.
    **{
        key: _look("line", colour, key, 1.1)
        for key, colour in zip(
            OSCILLATIONS, (*palette.OSCILLATIONS[1:], palette.TOTAL), strict=True
        )
    },
    # Other views of the same drifter are dashed.
    "pinned": _look("dash", palette.PINNED, "pinned fit", 1.3),
    "opinion": _look("dash", palette.SECOND_OPINION, "second opinion", 1.3),
    "before": _look("dash", palette.BEFORE_QC, "before QC", 1.3),
    "published": _look("dash", palette.PUBLISHED, "published", 1.3),
    "grid": _look("dash", palette.ANALYSIS, "grid analysis", 1.3),
    "companion": _look("line", palette.SECOND_DRIFTER, "second drifter", 1.3),
    "residuals": _look("dot", palette.RESIDUAL, "|residual|", 2.5),
    # These labels are released names of HoloViews elements. The axis says which errors they are.
    "err_sst": _look("line", palette.TOTAL, "error of total"),
    "err_sst1": _look("line", palette.NON_DIURNAL, "error of non-diurnal"),
    "err_sst2": _look("line", palette.DIURNAL, "error of diurnal"),
    # σ₁ is often on top of σ, which is wider so that it still shows.
    "sigma": _look("line", palette.SIGMA, "σ, noise", 3),
    "sigma1": _look("line", palette.SIGMA_1, "σ₁, residuals", 1),
    "doubtful": _look("strip", palette.DOUBT, "doubtful", opacity=0.35),
    "night": _look("strip", palette.NIGHT, "night", opacity=0.07),
    "drogue": _look("rule", palette.DROGUE, "drogue lost"),
    **OFF_SCALE,
    **{
        f"flag{flag}": _look("block", colour, f"flag {flag}")
        for flag, colour in enumerate(palette.FLAGS)
    },
    "flag2_diurnal": _look("block", palette.NEAR_ZERO, "flag 2"),
}
# The lines of the panel of errors. Each key is also a column of `fit_curves`.
ERROR_CURVES = ("err_sst", "err_sst1", "err_sst2", "sigma", "sigma1")
