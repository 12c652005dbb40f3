"""The settings of a fit, and their allowed ranges."""

from dataclasses import dataclass, replace
from numbers import Real

from sstcore.basics import InputError

MAX_ORDER = 3
MAX_HARMONICS = 6
MAX_BANDWIDTH = 2.0
OUTLIER_RULES = ("published", "local")
METHODS = ("lowess", "adaptive")


@dataclass(frozen=True)
class Parameters:
    """Settings of a fit. The defaults are those of Elipot et al. (2022).

    Attributes:
        order: P, the order of the polynomial, 0 to 3.
        harmonics: N, the number of daily harmonics, 0 to 6.
        outlier_factor: D, 2 to 30. A residual of D median residuals gets no weight.
        bandwidth: h, the window's half-width in days, from 0.25 to under 2.
        iterations: The number of robust passes, 0 to 10.
        outliers: "published" for the paper's rule, or "local" for one that keeps sharp real peaks.
        method: "lowess" for the paper's estimator, or "adaptive" for sstcore's own, which finds its
            scales itself. It ignores `order`, `bandwidth` and `outliers`, and of `iterations` it
            heeds only 0, which keeps every observation.

    >>> Parameters(order=2).coefficients
    9
    """

    order: int = 1
    harmonics: int = 3
    outlier_factor: float = 14.0
    bandwidth: float = 1.0
    iterations: int = 3
    outliers: str = "published"
    method: str = "lowess"

    def __post_init__(self) -> None:
        for name, most in (("order", MAX_ORDER), ("harmonics", MAX_HARMONICS), ("iterations", 10)):
            value = self._number(name)
            if not (0 <= value <= most and value.is_integer()):
                raise self._refusal(name, f"a whole number from 0 to {most}")
            object.__setattr__(self, name, int(value))
        if not 2 <= self._number("outlier_factor") <= 30:
            raise self._refusal("outlier_factor", "a number from 2 to 30")
        if not 0.25 <= self._number("bandwidth") < MAX_BANDWIDTH:
            raise self._refusal("bandwidth", "a number of days from 0.25 to under 2")
        for name, choices in (("outliers", OUTLIER_RULES), ("method", METHODS)):
            if getattr(self, name) not in choices:
                raise self._refusal(name, " or ".join(map(repr, choices)))
        for name in ("outlier_factor", "bandwidth"):
            object.__setattr__(self, name, self._number(name))

    @property
    def coefficients(self) -> int:
        """The number of coefficients in one local fit, m = P + 1 + 2N."""
        return self.order + 1 + 2 * self.harmonics

    def second_opinion(self) -> "Parameters":
        """The same for the other method. What the adaptive one ignores goes back to its default."""
        if self.method == "adaptive":
            return replace(self, method="lowess")
        return Parameters(
            harmonics=self.harmonics,
            outlier_factor=self.outlier_factor,
            iterations=3 if self.iterations else 0,
            method="adaptive",
        )

    def __str__(self) -> str:
        if self.method == "adaptive":
            robustness = f"D = {self.outlier_factor:g}" if self.iterations else "no outliers"
            return f"adaptive method, N = {self.harmonics}, {robustness}"
        return (
            f"P = {self.order}, N = {self.harmonics}, D = {self.outlier_factor:g}, "
            f"h = {self.bandwidth:g} d"
            + (f", iterations = {self.iterations}" if self.iterations != 3 else "")
            + (", local outlier rule" if self.outliers == "local" else "")
        )

    def _number(self, name: str) -> float:
        """Return the setting as a float, or NaN, which no range admits."""
        value = getattr(self, name)
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return float(value) if is_number else float("nan")

    def _refusal(self, name: str, allowed: str) -> InputError:
        return InputError(f"{name} must be {allowed}, not {getattr(self, name)!r}.")
