"""The settings of a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace

from sstcore.settings import METHODS, PAPERS_METHOD, SETTINGS, Method, default_of, number_of

# In days. No window reaches this on either side, however it is widened.
MAX_BANDWIDTH = float(number_of("bandwidth").high)


@dataclass(frozen=True)
class Parameters:
    """Settings of a fit. The defaults are those of Elipot et al. (2022).

    The manual's table of settings gives the range of each.

    Attributes
    ----------
    order : int
        P, the order of the polynomial for the non-diurnal SST.
    harmonics : int
        N, the number of daily harmonics.
    outlier_factor : float
        D. An observation gets no weight if its residual is D times the median size of the
        residuals, or more.
    bandwidth : float
        h, the window's half-width in days. It is widened where the observations in it cannot
        determine the fit.
    iterations : int
        The number of robust passes.
    outliers : str
        "published" for the paper's rule, or "local" for one that keeps sharp real peaks.
    method : str
        "lowess" for the paper's estimator, or "adaptive" for sstcore's own, which learns its
        scales from the record. That ignores `order`, `bandwidth`, `outliers` and `frequencies`,
        and of `iterations` it heeds only 0, which keeps every observation.
    frequencies : tuple of float
        Cycles a day to fit in place of the N daily harmonics, such as (1, 1.9323). The tides "O1",
        "K1", "N2", "M2", "S2" and "M4" may be given by name. They are kept in rising order, and
        `sst2` is then the sum of all their oscillations.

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
    >>> print(Parameters(frequencies=(1, "M2")))
    P = 1, D = 14, h = 1 d, frequencies 1, M2
    """

    order: int = default_of("order", int)
    harmonics: int = default_of("harmonics", int)
    outlier_factor: float = default_of("outlier_factor", float)
    bandwidth: float = default_of("bandwidth", float)
    iterations: int = default_of("iterations", int)
    outliers: str = default_of("outliers", str)
    method: str = default_of("method", str)
    frequencies: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        """Check each setting, and store it in its plain type."""
        for name, value in vars(self).items():
            object.__setattr__(self, name, SETTINGS[name].check(value))

    @property
    def coefficients(self) -> int:
        """The number of coefficients in one local fit, m = P + 1 + 2N for N oscillations."""
        return self.order + 1 + 2 * len(cycles_of(self))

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
        return _without_ignored(replace(self, method=method_of(self).other))

    def __str__(self) -> str:
        method = method_of(self)
        parts = {} if method is PAPERS_METHOD else {"method": method.label}
        for name, value in vars(_without_ignored(self)).items():
            setting = SETTINGS[name]
            is_notable = setting.place == "sliders" or value != setting.default
            if setting.caption and is_notable and uses(self, name):
                parts[name] = setting.titled(value)
        if not method.is_local and parts.pop("iterations", ""):
            parts["outlier_factor"] = "no outliers"
        return ", ".join(parts.values())


def method_of(parameters: Parameters) -> Method:
    """Give the method that some settings choose."""
    return METHODS[parameters.method]


def uses(parameters: Parameters, name: str) -> bool:
    """Tell whether the setting of this name counts, with the method and the others as they are."""
    if name == "harmonics" and parameters.frequencies:
        return not uses(parameters, "frequencies")
    return parameters.method in SETTINGS[name].methods


def cycles_of(parameters: Parameters) -> tuple[float, ...]:
    """Give the frequencies that are fitted, in cycles a day."""
    if uses(parameters, "harmonics"):
        return tuple(range(1, parameters.harmonics + 1))
    return parameters.frequencies


def is_daily(parameters: Parameters) -> bool:
    """Tell whether all that is fitted repeats each day, so that `sst2` is the diurnal anomaly."""
    return not any(cycles % 1 for cycles in cycles_of(parameters))


def as_attributes(parameters: Parameters) -> dict[str, int | float | str]:
    """Give the settings as NetCDF can hold them. `frequencies` is text, and there only if used."""
    attributes = vars(parameters).copy()
    frequencies = attributes.pop("frequencies")
    if frequencies and uses(parameters, "frequencies"):
        attributes["frequencies"] = SETTINGS["frequencies"].text(frequencies)
    return attributes


def _without_ignored(parameters: Parameters) -> Parameters:
    """Put whatever the method ignores back to its default."""
    heeded = {name: value for name, value in vars(parameters).items() if uses(parameters, name)}
    if parameters.iterations and not method_of(parameters).is_local:
        del heeded["iterations"]
    return Parameters(**heeded)
