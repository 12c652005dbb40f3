"""The paper's estimator, fitted to one record."""

import numpy as np

from sstcore.basics import HOUR, Floats, Rows, Times
from sstcore.fitting.estimates import (
    Parameters,
    Variables,
    cycles_of,
    name_parts,
    residual_variance,
)
from sstcore.fitting.lowess import _kernel as rows
from sstcore.fitting.lowess._even_sampling import hourly_correlation
from sstcore.fitting.lowess._robust import final_pass
from sstcore.fitting.lowess._smoother import Smoother

# Once the kernel's output is finished, these rows hold other things.
_SST2 = rows.TOTAL
_RESIDUAL_VARIANCE = rows.SQUARES
_ERRORS = slice(rows.GAIN, rows.GAIN2 + 1)
# A mean of few residuals is mostly noise, so it is drawn towards 0 by this many readings' worth.
_RESIDUAL_PRIOR = 2.0
# The usual bandwidth is the median over at most this many times.
_BANDWIDTH_SAMPLE = 100
_MOSTLY_EXACT = (
    "Over half of the residuals are zero, as when a sensor is stuck. "
    "The outlier scale was taken from the others."
)


class LowessFit:
    """Finds a record's robust weights, and then estimates at any times.

    If it is given the `weight` that the robust passes led to before, it does not repeat them.
    """

    def __init__(
        self,
        time: Times,
        sst: Floats,
        parameters: Parameters,
        resolution: float,
        threads: int,
        weight: Floats | None = None,
    ) -> None:
        self.time = time
        self.sst = sst
        self.parameters = parameters
        self.resolution = resolution
        self.smoother = Smoother(time, sst, parameters, threads)
        self.weight = np.ones(len(sst)) if weight is None else weight
        self.outlier = np.zeros(len(sst), bool)
        self.note = ""
        last = final_pass(self.smoother) if weight is None else None
        if last is not None:
            self.weight = last.weight
            self.outlier = last.outlier
            self.note = _MOSTLY_EXACT if last.mostly_exact else ""

    def totals(self, at: Times) -> Floats:
        """Estimate the total alone, at sorted times."""
        return self.smoother.totals(self.weight, at)

    def coefficients(self, at: Times) -> Floats:
        """Fit at sorted times, and give the rows c₀, c₁, …, then α₁, β₁, α₂, and so on."""
        return self.smoother.solutions(self.weight, at)[rows.COEFFICIENTS :]

    def variables(self, at: Times | None = None) -> Variables:
        """Estimate every variable, at the sorted times `at` or at the observations' own."""
        solved = self.smoother.solutions(self.weight, at, self._finish)
        order = self.parameters.order
        coefficients = solved[rows.COEFFICIENTS :]
        sst1 = coefficients[0]
        n_obs = solved[rows.N_OBS]
        return name_parts(sst1, solved[_SST2], solved[_ERRORS], n_obs) | {
            "tendency": coefficients[1] if order else np.full(len(sst1), np.nan),
            "amplitude": coefficients[order + 1 :: 2].T,
            "phase": coefficients[order + 2 :: 2].T,
            "n_obs": np.fmax(n_obs, 0).astype(np.int32),
            "bandwidth": solved[rows.BANDWIDTH],
            "dof": solved[rows.DOF],
            "residual_variance": solved[_RESIDUAL_VARIANCE],
            "error_variance": self._with_rounding(solved[_RESIDUAL_VARIANCE]),
        }

    def errors_of_means(self, at: Times, errors: Floats, groups: Rows) -> Floats:
        """Give the standard error of each group's mean total, allowing for correlation.

        Parameters
        ----------
        at
            Sorted whole hours. Those of one group lie within a day.
        errors
            The standard errors of the totals there, in °C.
        groups
            The number of each time's group, rising from 0 with no number left out.
        """
        sample = at[:: 1 + len(at) // _BANDWIDTH_SAMPLE]
        bandwidth = float(np.median(self.variables(sample)["bandwidth"]))
        correlation = hourly_correlation(
            self.parameters.order, cycles_of(self.parameters), bandwidth
        )
        counts = np.bincount(groups)
        variance = np.bincount(groups, errors**2)
        for apart in range(1, counts.max()):
            lag = ((at[apart:] - at[:-apart]) // HOUR).clip(max=len(correlation) - 1)
            covariance = correlation[lag] * errors[apart:] * errors[:-apart]
            same_group = groups[apart:] == groups[:-apart]
            variance += 2 * np.bincount(groups[apart:], covariance * same_group, len(counts))
        # A window spreads one day's warming over its neighbours, which shows in the residuals.
        return np.hypot(np.sqrt(np.maximum(variance, 0)) / counts, self._mean_residuals(at, groups))

    def _mean_residuals(self, at: Times, groups: Rows) -> Floats:
        """Give the weighted mean residual of the observations within half an hour of each group."""
        residual = self.sst - self.smoother.totals(self.weight)
        weight = np.where(np.isnan(residual), 0, self.weight)
        half_hour = np.timedelta64(30, "m")
        hour = np.searchsorted(at, self.time - half_hour, "right").clip(max=len(at) - 1)
        weight *= np.abs(self.time - at[hour]) <= half_hour
        count = groups[-1] + 1
        total = np.bincount(groups[hour], weight * np.nan_to_num(residual), count)
        mean: Floats = total / (np.bincount(groups[hour], weight, count) + _RESIDUAL_PRIOR)
        return mean

    def _with_rounding(self, variance: Floats) -> Floats:
        """Add the variance of the sensor's rounding."""
        return variance + self.resolution**2 / 12

    def _finish(self, solved: Floats) -> None:
        """Rework the kernel's output in place: its sums become errors, and each α, β an A, φ."""
        coefficients = solved[rows.COEFFICIENTS :]
        alpha = coefficients[self.parameters.order + 1 :: 2]
        beta = coefficients[self.parameters.order + 2 :: 2]
        solved[_SST2] = np.where(np.isnan(coefficients[0]), np.nan, alpha.sum(axis=0))
        solved[_RESIDUAL_VARIANCE] = residual_variance(
            solved[rows.SQUARES], solved[rows.DOF], solved[rows.N_OBS], len(coefficients)
        )
        variances = np.maximum(solved[_ERRORS], 0) * self._with_rounding(solved[_RESIDUAL_VARIANCE])
        np.sqrt(variances, out=solved[_ERRORS])
        # α cos θ + β sin θ = A cos(θ + φ), with φ = atan2(−β, α) and A² = α² + β².
        squared_amplitude = alpha**2 + beta**2
        # With `out=beta`, NumPy's rounding would depend on the share's size, and so on the threads.
        beta[:] = np.arctan2(-beta, alpha)
        np.sqrt(squared_amplitude, out=alpha)
