"""Tell rows from several depths apart from one sensor whose depth column merely varies."""

import numpy as np

from sstcore.basics import HOUR, Floats, Mask, Times

# One sensor's depth wanders by less than this from one report to the next.
_WANDER_METRES = 0.25
# Levels that are not reported together must be this far apart, and the top one this shallow.
_LEVEL_METRES = 1.0
_DEEPEST_SURFACE_METRES = 10.0
# The quantiles of the steps and of the depths that give the levels' spacing and the top level.
_SPACING_QUANTILE = 0.1
_TOP_QUANTILE = 0.005
# Rows belong to one profile if they are closer in time than this share of the mean interval.
_PROFILE_INTERVAL_SHARE = 0.1
# In a file of profiles, at least this share of the rows follow another level of their profile.
_PROFILE_ROW_SHARE = 0.1
_MOST_LEVELS = 30
# The share of rows that must keep to a cycle of depths, or whose temperature must follow depth.
_CYCLE_SHARE = 0.7
_STRATIFIED_SHARE = 0.9
# A profiler is back at the surface this often. The sea floor and the tide take longer.
_LONGEST_DIVE = 6 * HOUR
_FEWEST_DIVES = 8


def below_surface(time: Times, sst: Floats, depth: Floats, chosen: bool = False) -> Mask:
    """Mark the rows that are from a deeper level than the shallowest.

    None is marked unless the rows take turns among levels, or the user has `chosen` the column.
    """
    metres = np.where(np.isnat(time) | np.isnan(sst), np.nan, np.abs(depth))
    order = np.argsort(time, kind="stable")
    order = order[~np.isnan(metres[order])]
    steps = np.abs(np.diff(metres[order]))
    if not steps.any():
        return np.zeros(len(time), bool)
    between_levels = steps[steps >= _WANDER_METRES]
    spacing = np.quantile(
        between_levels if len(between_levels) else steps[steps > 0], _SPACING_QUANTILE
    )
    top = np.quantile(metres[order], _TOP_QUANTILE, method="lower")
    if chosen:
        spacing = max(spacing, 2 * _WANDER_METRES)
    deeper: Mask = metres > top + spacing / 2
    return deeper & (chosen or _are_levels(time[order], sst[order], metres[order], deeper[order]))


def _are_levels(time: Times, sst: Floats, metres: Floats, deeper: Mask) -> bool:
    """Tell whether the rows take turns among depths: in profiles, in a cycle, or by diving."""
    steps = np.abs(np.diff(metres))
    intervals = np.diff(time) / HOUR
    together = intervals <= _PROFILE_INTERVAL_SHARE * intervals.mean()
    if np.mean(together & (steps >= _WANDER_METRES)) > _PROFILE_ROW_SHARE:
        return True
    levels = len(np.unique(metres))
    cycles = False
    if levels <= min(_MOST_LEVELS, len(metres) / 2) and np.mean(steps > 0) > _CYCLE_SHARE:
        cycles = bool(np.mean(metres[levels:] == metres[:-levels]) > _CYCLE_SHARE)
    if cycles and together.mean() > _PROFILE_ROW_SHARE:
        return True
    if metres.min() > _DEEPEST_SURFACE_METRES or steps.max() < _LEVEL_METRES:
        return False
    return cycles or _is_profiler(time, sst, metres, deeper)


def _is_profiler(time: Times, sst: Floats, metres: Floats, deeper: Mask) -> bool:
    """Say whether the rows often come back to the surface, and the temperature follows them."""
    surfacings = time[1:][deeper[:-1] & ~deeper[1:]]
    if len(surfacings) < _FEWEST_DIVES or np.median(np.diff(surfacings)) > _LONGEST_DIVE:
        return False
    descents = np.diff(metres)
    slopes = (np.diff(sst) * descents)[np.abs(descents) >= _LEVEL_METRES]
    return bool(max(np.mean(slopes < 0), np.mean(slopes > 0)) > _STRATIFIED_SHARE)
