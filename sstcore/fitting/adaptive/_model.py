"""The sea as a state-space model. docs/method.md has its equations, under "The model".

The level is a random walk. Every other element of the state is an Ornstein-Uhlenbeck process with
a time scale τ. Over a step Δt it is multiplied by exp(−Δt/τ), and for an intensity of 1 it gains
the variance τ/2 (1 − exp(−2Δt/τ)).
"""

import math

import numpy as np
from numpy.typing import NDArray

from sstcore.basics import Floats
from sstcore.fitting.adaptive._kalman import (
    HARMONICS,
    LAG,
    LEVEL,
    WARMING,
    Smoothed,
    SystemMatrices,
    smooth,
)
from sstcore.fitting.compiling import LANES, kernel

Phasors = NDArray[np.complex128]

# τ for the lag, the fine structure, the warming and the harmonics, in days.
_TIME_SCALES = np.array([0.05, 0.15, 6.0, 4.6])
# Warming leaves the night alone and lifts the day, so this share of it raises the daily mean.
_MEAN_OF_WARMING = 0.5
# In days. Every element but the level has forgotten everything by then.
_LONGEST_STEP = 60.0


class Model:
    """A level, its lag, fine structure, warming and N daily harmonics, at sorted times in days.

    The harmonics' coefficients wander each by itself, and also together along `shape`, the usual
    form of the day there, because calm and windy days differ in size far more than in form.
    """

    def __init__(self, days: Floats, harmonics: int) -> None:
        self.size = HARMONICS + 2 * harmonics
        self._harmonics = slice(HARMONICS, self.size)
        # The first step is as long as any can be, so its shock serves as the state's prior.
        step = np.minimum(np.diff(days, prepend=-np.inf), _LONGEST_STEP)
        lost = -np.expm1(-step[:, None] / _TIME_SCALES)
        table_shape = (len(days), LANES)
        self.system = SystemMatrices(
            transition=np.empty(table_shape),
            unit_variance=np.empty(table_shape),
            unit_coupling=_TIME_SCALES[0] * lost[:, 0],
            design=np.empty(table_shape),
            non_diurnal_design=np.empty(table_shape),
        )
        _tabulate(days, step, lost, _TIME_SCALES, harmonics, self.system)
        self.shape = np.zeros((len(days), 2 * harmonics))

    def set_shape(self, shape: Floats) -> None:
        """Set the day's usual harmonic coefficients at each time, which the warming multiplies."""
        if shape.size:
            self.shape = shape
            usual_cycle = np.einsum("ij,ij->i", shape, self.system.design[:, self._harmonics])
            self.system.design[:, WARMING] = usual_cycle + _MEAN_OF_WARMING
            self.system.non_diurnal_design[:, WARMING] = _MEAN_OF_WARMING

    def smooth(
        self, sst: Floats, weight: Floats, intensity: Floats, with_variances: bool = False
    ) -> Smoothed:
        """Run the Kalman smoother on readings at the model's times."""
        return smooth(self.system, self.size, sst, weight, intensity, with_variances)

    def total(self, states: Floats) -> Floats:
        """Give the total SST of each state."""
        return np.einsum("ij,ij->i", states, self.system.design)

    def non_diurnal(self, states: Floats) -> Floats:
        """Give the non-diurnal SST of each state."""
        return np.einsum("ij,ij->i", states, self.system.non_diurnal_design)

    def coefficients(self, states: Floats) -> Floats:
        """Give the coefficients of cos 2πt, sin 2πt, cos 4πt, …, with the warming's share."""
        return states[:, self._harmonics] + states[:, WARMING, None] * self.shape

    def phasors(self, states: Floats) -> Phasors:
        """Give each harmonic as α − iβ, its complex amplitude about that row's own time."""
        # Viewed as complex, each pair of columns (cos, sin) becomes one number.
        waves = np.ascontiguousarray(self.system.design[:, self._harmonics]).view(complex)
        return np.conj(self.coefficients(states).view(complex)) * waves


@kernel
def _tabulate(
    days: Floats,
    step: Floats,
    lost: Floats,
    time_scales: Floats,
    harmonics: int,
    system: SystemMatrices,
) -> None:
    """Fill T, Q and Z. `lost` is 1 − exp(−Δt/τ), for each step and each time scale."""
    transition = system.transition
    variance = system.unit_variance
    design = system.design
    for k in range(len(days)):
        for i in range(LANES):
            transition[k, i] = 0.0
            variance[k, i] = 0.0
            # The warming is not seen until the day has a shape.
            design[k, i] = system.non_diurnal_design[k, i] = 1.0 if i < WARMING else 0.0
        transition[k, LEVEL] = 1.0
        variance[k, LEVEL] = step[k]
        for i in range(LAG, HARMONICS + 2 * harmonics):
            # All the harmonics share the last time scale.
            scale = min(i, HARMONICS) - LAG
            transition[k, i] = 1 - lost[k, scale]
            variance[k, i] = time_scales[scale] / 2 * lost[k, scale] * (2 - lost[k, scale])

        angle = 2 * math.pi * (days[k] - math.floor(days[k]))
        fundamental = complex(math.cos(angle), math.sin(angle))
        wave = fundamental
        for n in range(harmonics):
            i = HARMONICS + 2 * n
            design[k, i] = wave.real
            design[k, i + 1] = wave.imag
            # Harmonic n wanders 1/n as far as the first.
            variance[k, i] = variance[k, i + 1] = variance[k, i] / (n + 1) ** 2
            wave *= fundamental
