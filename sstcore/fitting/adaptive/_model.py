"""The sea as a state-space model, tabulated at the times of one pass of the smoother."""

import math
from typing import NamedTuple

import numpy as np

from sstcore.basics import Floats
from sstcore.fitting.adaptive import _kalman as state
from sstcore.fitting.compiling import LANES, kernel

# How long LAG, FAST, WARMING and the harmonics remember, in days.
_MEMORIES = np.array([0.05, 0.15, 6.0, 4.6])
# Warming leaves the night alone and lifts the day, so part of it raises the daily mean.
_MEAN_OF_WARMING = 0.5
# Every part but the level has forgotten everything by then, in days.
_LONGEST_STEP = 60.0


class Steps(NamedTuple):
    """What `_kalman.smooth` takes as its model. Each has a row per time."""

    decay: Floats
    unit_shock: Floats
    opposed: Floats
    design: Floats
    steady_design: Floats


class Smoothed(NamedTuple):
    """What it gives back."""

    states: Floats
    found: Floats
    evidence: Floats


@kernel
def _tabulate(
    days: Floats,
    step: Floats,
    lost: Floats,
    memories: Floats,
    harmonics: int,
    decay: Floats,
    shock: Floats,
    design: Floats,
    steady: Floats,
) -> None:
    """Fill the tables of `Steps`, given the share of each memory that each step has `lost`."""
    for k in range(len(days)):
        for i in range(LANES):
            decay[k, i] = shock[k, i] = 0.0
            design[k, i] = steady[k, i] = i < state.WARMING
        decay[k, state.LEVEL], shock[k, state.LEVEL] = 1.0, step[k]
        for i in range(state.LAG, state.WAVES + 2 * harmonics):
            memory = min(i, state.WAVES) - state.LAG
            decay[k, i] = 1 - lost[k, memory]
            shock[k, i] = memories[memory] / 2 * lost[k, memory] * (2 - lost[k, memory])
        angle = 2 * math.pi * (days[k] - math.floor(days[k]))
        wave = turn = complex(math.cos(angle), math.sin(angle))
        for n in range(harmonics):
            i = state.WAVES + 2 * n
            design[k, i], design[k, i + 1] = wave.real, wave.imag
            shock[k, i] = shock[k, i + 1] = shock[k, i] / (n + 1) ** 2
            wave *= turn


class Model:
    """Level, smooth and fast wiggles, and N daily harmonics, at sorted times in days.

    The harmonics' coefficients wander each by itself, and also together along `shape`, the usual
    form of the day there, because calm and windy days differ in size far more than in form.
    """

    def __init__(self, days: Floats, harmonics: int) -> None:
        self.size = state.WAVES + 2 * harmonics
        self._waves = slice(state.WAVES, self.size)
        step = np.minimum(np.diff(days, prepend=-np.inf), _LONGEST_STEP)
        lost = -np.expm1(-step[:, None] / _MEMORIES)
        tables = [np.empty((len(days), LANES)) for _ in range(4)]
        _tabulate(days, step, lost, _MEMORIES, harmonics, *tables)
        self.steps = Steps(tables[0], tables[1], _MEMORIES[0] * lost[:, 0], tables[2], tables[3])
        self.shape = np.zeros((len(days), 2 * harmonics))

    def set_shape(self, shape: Floats) -> None:
        if shape.size:
            self.shape = shape
            seen = np.einsum("ij,ij->i", shape, self.steps.design[:, self._waves])
            self.steps.design[:, state.WARMING] = seen + _MEAN_OF_WARMING
            self.steps.steady_design[:, state.WARMING] = _MEAN_OF_WARMING

    def smooth(
        self, sst: Floats, weight: Floats, intensity: Floats, detailed: bool = False
    ) -> Smoothed:
        """Run the smoother. Only a `detailed` run finds the estimates' variances."""
        count = len(sst)
        made = Smoothed(*(np.empty((count, width)) for width in (LANES, 5, 2 * state.KINDS)))
        room = np.empty((count if detailed else 0, LANES))
        state.smooth(
            tuple(self.steps), self.size, sst, weight, intensity,
            made.states, room, made.found, made.evidence,
        )  # fmt: skip
        return made

    def total(self, states: Floats) -> Floats:
        return np.einsum("ij,ij->i", states, self.steps.design)

    def steady(self, states: Floats) -> Floats:
        return np.einsum("ij,ij->i", states, self.steps.steady_design)

    def coefficients(self, states: Floats) -> Floats:
        """Of cos and sin of each harmonic of the time of day, in turn."""
        return states[:, self._waves] + states[:, state.WARMING, None] * self.shape

    def phasors(self, states: Floats) -> Floats:
        """Each harmonic as α − iβ, its complex amplitude about that row's own time."""
        waves = np.ascontiguousarray(self.steps.design[:, self._waves]).view(complex)
        return np.conj(self.coefficients(states).view(complex)) * waves
