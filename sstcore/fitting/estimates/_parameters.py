"""The settings of a fit, and their allowed ranges."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real

from sstcore.basics import InputError

MAX_ORDER = 3
MAX_HARMONICS = 6
MAX_ITERATIONS = 10
_MIN_OUTLIER_FACTOR = 2
_MAX_OUTLIER_FACTOR = 30
# In days. No window reaches the second on either side, however it is widened.
_MIN_BANDWIDTH = 0.25
MAX_BANDWIDTH = 2.0
OUTLIER_RULES = ("published", "local")
METHODS = ("lowess", "adaptive")
_PUBLISHED_ITERATIONS = 3


@dataclass(frozen=True)
class Parameters:
    """Settings of a fit. The defaults are those of Elipot et al. (2022).

    Attributes
    ----------
    order : int
        P, the order of the polynomial for the non-diurnal SST, from 0 to 3.
    harmonics : int
        N, the number of daily harmonics, from 0 to 6.
    outlier_factor : float
        D, from 2 to 30. An observation gets no weight if its residual is D times the median size
        of the residuals, or more.
    bandwidth : float
        h, the window's half-width in days, from 0.25 to under 2. It is widened where the
        observations in it cannot determine the fit.
    iterations : int
        The number of robust passes, from 0 to 10.
    outliers : str
        "published" for the paper's rule, or "local" for one that keeps sharp real peaks.
    method : str
        "lowess" for the paper's estimator, or "adaptive" for sstcore's own, which learns its
        scales from the record. That ignores `order`, `bandwidth` and `outliers`, and of
        `iterations` it heeds only 0, which keeps every observation.

    Raises
    ------
    InputError
        If a setting is outside its range.

    Examples
    --------
    >>> print(Parameters(harmonics=2, bandwidth=0.5))
    P = 1, N = 2, D = 14, h = 0.5 d
    >>> Parameters(order=2).coefficients
    9
    """

    order: int = 1
    harmonics: int = 3
    outlier_factor: float = 14.0
    bandwidth: float = 1.0
    iterations: int = _PUBLISHED_ITERATIONS
    outliers: str = "published"
    method: str = "lowess"

    def __post_init__(self) -> None:
        """Check each setting, and store the numbers as plain ints and floats."""
        largest = {"order": MAX_ORDER, "harmonics": MAX_HARMONICS, "iterations": MAX_ITERATIONS}
        for name, most in largest.items():
            value = self._number(name)
            if not (0 <= value <= most and value.is_integer()):
                raise self._refusal(name, f"a whole number from 0 to {most}")
            object.__setattr__(self, name, int(value))
        if not _MIN_OUTLIER_FACTOR <= self._number("outlier_factor") <= _MAX_OUTLIER_FACTOR:
            allowed = f"a number from {_MIN_OUTLIER_FACTOR} to {_MAX_OUTLIER_FACTOR}"
            raise self._refusal("outlier_factor", allowed)
        if not _MIN_BANDWIDTH <= self._number("bandwidth") < MAX_BANDWIDTH:
            allowed = f"a number of days from {_MIN_BANDWIDTH:g} to under {MAX_BANDWIDTH:g}"
            raise self._refusal("bandwidth", allowed)
        for name, choices in (("outliers", OUTLIER_RULES), ("method", METHODS)):
            if getattr(self, name) not in choices:
                raise self._refusal(name, " or ".join(map(repr, choices)))
        for name in ("outlier_factor", "bandwidth"):
            object.__setattr__(self, name, self._number(name))

    @property
    def coefficients(self) -> int:
        """The number of coefficients in one local fit, m = P + 1 + 2N."""
        return self.order + 1 + 2 * self.harmonics

    def second_opinion(self) -> Parameters:
        """Give the matching settings for the other method.

        Returns
        -------
        settings : Parameters
            The same N and D with the other `method`. On the way to the adaptive method, the
            settings that it ignores go back to their defaults.

        Examples
        --------
        >>> print(Parameters(order=2).second_opinion())
        adaptive method, N = 3, D = 14
        """
        if self.method == "adaptive":
            return replace(self, method="lowess")
        return Parameters(
            harmonics=self.harmonics,
            outlier_factor=self.outlier_factor,
            iterations=_PUBLISHED_ITERATIONS if self.iterations else 0,
            method="adaptive",
        )

    def __str__(self) -> str:
        if self.method == "adaptive":
            robustness = f"D = {self.outlier_factor:g}" if self.iterations else "no outliers"
            return f"adaptive method, N = {self.harmonics}, {robustness}"
        parts = [
            f"P = {self.order}",
            f"N = {self.harmonics}",
            f"D = {self.outlier_factor:g}",
            f"h = {self.bandwidth:g} d",
        ]
        if self.iterations != _PUBLISHED_ITERATIONS:
            parts.append(f"iterations = {self.iterations}")
        if self.outliers == "local":
            parts.append("local outlier rule")
        return ", ".join(parts)

    def _number(self, name: str) -> float:
        """Return the setting as a float, or NaN, which no range admits."""
        value = getattr(self, name)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return float(value) if is_number else float("nan")

    def _refusal(self, name: str, allowed: str) -> InputError:
        return InputError(f"{name} must be {allowed}, not {getattr(self, name)!r}.")
