"""The compiled Kalman filter and smoother.

The notation is that of Durbin and Koopman (2012), *Time Series Analysis by State Space Methods*,
chapter 4, except that T and Q here belong to the step that leads up to time k:

    αₖ = Tₖ αₖ₋₁ + ηₖ,    ηₖ ~ N(0, Qₖ)    the state, and its disturbance or "shock"
    yₖ = Zₖ αₖ + εₖ,      εₖ ~ N(0, Hₖ)    the reading, and its noise

T is diagonal, since each element of the state just decays. So is Q, but for one covariance between
LEVEL and LAG. Q is proportional to the *intensities*, which are the shocks' variances per day.
H is the noise variance divided by the reading's robust weight. No matrix is inverted.

`smooth` makes three passes: the filter, the disturbance smoother and the state smoother.

The state has at most 16 elements, so a vector is one SIMD number (`Lanes`), and `*` multiplies
element by element. A matrix is a `Block` of such rows. One element of a vector is read quickly only
from a block, so some vectors are put in a block of their own.
"""

from typing import NamedTuple

import numpy as np

from sstcore.basics import Floats
from sstcore.fitting.compiling import (
    LANES,
    Block,
    Lanes,
    compiled,
    get_lane,
    kernel,
    load_row,
    set_lane,
    spread,
    stack_block,
    store_row,
    sum_lanes,
)

# Elements of the state: L, G, F and A of docs/method.md, and then a₁, b₁, a₂, … from HARMONICS on.
LEVEL, LAG, FINE_STRUCTURE, WARMING, HARMONICS = range(5)
# Kinds of variance, as columns of `intensity`: q₁ to q₅ of docs/method.md, and the reading's noise.
# A gradual shock pushes LEVEL and LAG opposite ways, so their sum only moves as LAG decays.
ABRUPT_SHOCK, GRADUAL_SHOCK, FINE_SHOCK, WARMING_SHOCK, HARMONIC_SHOCK, NOISE = range(6)
KINDS = NOISE + 1
FIRST_DIURNAL = WARMING_SHOCK
# Columns of `Smoothed.variances`.
TOTAL, NON_DIURNAL, DIURNAL = range(3)


class SystemMatrices(NamedTuple):
    """The model, with a row for each time. Its vectors are padded with zeros to `LANES` columns.

    Attributes
    ----------
    transition
        The diagonal of T.
    unit_variance
        The diagonal of Q, for intensities of 1.
    unit_coupling
        Minus the covariance in Q between LEVEL and LAG, for an intensity of 1.
    design
        Z, which turns the state into the total SST.
    non_diurnal_design
        The part of Z that gives the non-diurnal SST.
    """

    transition: Floats
    unit_variance: Floats
    unit_coupling: Floats
    design: Floats
    non_diurnal_design: Floats


class Smoothed(NamedTuple):
    """The smoother's output, with a row for each time.

    Attributes
    ----------
    states
        The smoothed state α̂.
    deletion_residual
        The reading less the estimate made without it, in °C.
    deletion_variance
        The error variance of that estimate, in °C². It does not include the reading's noise.
    variances
        The error variances of the total, the non-diurnal part and the diurnal part, in °C².
        It has no rows if they are not wanted.
    evidence
        For each kind, the square of the smoothed disturbance; and from column `KINDS` on, the
        expected values of those squares. Both are in units of the disturbance's variance. Their
        sums over time agree where the likelihood is greatest.
    """

    states: Floats
    deletion_residual: Floats
    deletion_variance: Floats
    variances: Floats
    evidence: Floats


class _Filtered(NamedTuple):
    """What the filter leaves for the backward pass, with a row for each time.

    Attributes
    ----------
    innovation
        v, the reading less its prediction from the earlier ones.
    prediction_variance
        Z P Zᵀ, the error variance of that prediction.
    precision
        1/F, where F is the innovation's variance. It is 0 for a reading with no weight.
    state_reading_covariance
        M = P Zᵀ.
    state_non_diurnal_covariance
        The same for the non-diurnal part of Z. It has no rows if no variances are wanted.
    """

    innovation: Floats
    prediction_variance: Floats
    precision: Floats
    state_reading_covariance: Floats
    state_non_diurnal_covariance: Floats


def smooth(
    system: SystemMatrices,
    size: int,
    sst: Floats,
    weight: Floats,
    intensity: Floats,
    with_variances: bool,
) -> Smoothed:
    """Estimate the state at every time from all of the readings.

    Parameters
    ----------
    system
        The model at each time.
    size
        The number of elements in the state.
    sst
        The readings, in °C from a typical value.
    weight
        Their robust weights. A time with weight 0 is only estimated.
    intensity
        At each time, each kind of shock's variance in °C² a day, and the noise variance in °C².
    with_variances
        Whether to find the error variances of the estimates too.
    """
    count = len(sst)
    variance_rows = count if with_variances else 0
    smoothed = Smoothed(
        states=np.empty((count, LANES)),
        deletion_residual=np.empty(count),
        deletion_variance=np.empty(count),
        variances=np.empty((variance_rows, 3)),
        evidence=np.empty((count, 2 * KINDS)),
    )
    # To stay in the cache, the passes share arrays. Each reads a row before it overwrites it.
    filtered = _Filtered(
        innovation=smoothed.deletion_residual,
        prediction_variance=smoothed.deletion_variance,
        precision=np.empty(count),
        state_reading_covariance=smoothed.states,
        state_non_diurnal_covariance=np.empty((variance_rows, LANES)),
    )
    cumulants = smoothed.states
    _filter(system, size, sst, weight, intensity, filtered)
    _smooth_disturbances(system, size, weight, intensity, filtered, cumulants, smoothed)
    _smooth_states(system, size, intensity, cumulants, smoothed.states)
    return smoothed


@kernel
def _filter(
    system: SystemMatrices,
    size: int,
    sst: Floats,
    weight: Floats,
    intensity: Floats,
    filtered: _Filtered,
) -> None:
    """Run the Kalman filter forwards in time, and fill `filtered`.

    The state has mean a and covariance P, which start at 0. At each time:

        predict    a ← T a          P ← T P Tᵀ + Q
        compare    v = y − Z a      M = P Zᵀ          F = Z M + H
        update     a ← a + K v      P ← P − K Mᵀ      with the Kalman gain K = M / F

    The update of P is put off, to be made in one sweep with the next prediction.
    """
    identity = stack_block(1)
    driven_by = stack_block(1)
    _fill_patterns(size, identity, driven_by)
    covariance = stack_block(1)
    _clear(covariance)
    TM = stack_block(1)
    Z = stack_block(1)
    state = spread(0.0)
    state_reading_covariance = spread(0.0)
    precision = 0.0
    for k in range(len(sst)):
        transition = load_row(system.transition, k)
        design = load_row(system.design, k)
        shock_variance = _shock_variance(system.unit_variance, intensity, k, driven_by)
        coupling = system.unit_coupling[k] * intensity[k, GRADUAL_SHOCK]

        # P ← T P Tᵀ − (T M)(T M)ᵀ / F + Q, with the M and F of the time before.
        TM[0] = transition * state_reading_covariance
        for i in range(size):
            decayed = covariance[i] * transition * system.transition[k, i]
            updated = decayed - TM[0] * (get_lane(TM, 0, i) * precision)
            covariance[i] = updated + identity[i] * shock_variance
        covariance[LEVEL] -= identity[LAG] * coupling
        covariance[LAG] -= identity[LEVEL] * coupling
        state *= transition

        Z[0] = design
        state_reading_covariance = _multiply(covariance, size, Z, 0)
        prediction_variance = sum_lanes(state_reading_covariance * design)
        innovation = sst[k] - sum_lanes(state * design)
        # 1/F, in a form that allows a weight of 0.
        precision = weight[k] / (weight[k] * prediction_variance + intensity[k, NOISE])
        # a ← a + K v
        state += state_reading_covariance * (innovation * precision)

        filtered.innovation[k] = innovation
        filtered.prediction_variance[k] = prediction_variance
        filtered.precision[k] = precision
        store_row(filtered.state_reading_covariance, k, state_reading_covariance)
        if len(filtered.state_non_diurnal_covariance):
            Z[0] = load_row(system.non_diurnal_design, k)
            with_non_diurnal = _multiply(covariance, size, Z, 0)
            store_row(filtered.state_non_diurnal_covariance, k, with_non_diurnal)


@kernel
def _smooth_disturbances(
    system: SystemMatrices,
    size: int,
    weight: Floats,
    intensity: Floats,
    filtered: _Filtered,
    cumulants: Floats,
    smoothed: Smoothed,
) -> None:
    """Run the disturbance smoother backwards. Put r in `cumulants`, and fill all but the states.

    The smoothing cumulant r is a weighted sum of the later innovations, and N is its variance.
    Both start at 0. At each time, with the smoothing error u and its variance D:

        compare      u = (v − Mᵀ r) / F     D = (1 + Mᵀ N M / F) / F
        update       r ← r + Zᵀ u           N ← N + Zᵀ D Z − Zᵀ Kᵀ N − N K Z
        step back    r ← Tᵀ r               N ← Tᵀ N T

    The deletion residual is u / D. The smoothed noise is H u, and its expected square is H² D.
    After the update, the smoothed shock is Q r and the smoothed state has variance P − P N P.
    """
    identity = stack_block(1)
    driven_by = stack_block(1)
    _fill_patterns(size, identity, driven_by)
    r = spread(0.0)
    N = stack_block(1)
    _clear(N)
    # The state's covariance with the TOTAL, which is M, and with its two parts.
    covariance_with = stack_block(1)
    g = stack_block(1)
    squares = stack_block(1)
    evidence = smoothed.evidence
    for k in range(len(weight) - 1, -1, -1):
        transition = load_row(system.transition, k)
        design = load_row(system.design, k)
        M = load_row(filtered.state_reading_covariance, k)
        precision = filtered.precision[k]
        prediction_variance = filtered.prediction_variance[k]

        covariance_with[TOTAL] = M
        NM = _multiply(N, size, covariance_with, TOTAL)
        MNM = sum_lanes(NM * M)
        # F u and F D stay finite where a reading has no weight, and so F is infinite.
        Fu = filtered.innovation[k] - sum_lanes(M * r)
        FD = 1 + precision * MNM
        u = precision * Fu
        D = precision * FD
        smoothed.deletion_residual[k] = Fu / FD
        # This is 1/D − H, in a form that allows a weight of 0.
        noise_share = 1 - prediction_variance * precision
        smoothed.deletion_variance[k] = (prediction_variance - noise_share * MNM) / FD
        H = intensity[k, NOISE] / weight[k] if weight[k] > 0 else 0.0
        evidence[k, NOISE] = u**2 * H
        evidence[k, KINDS + NOISE] = D * H

        r += design * u
        # The update of N is Zᵀ gᵀ + g Z, where g = Zᵀ D / 2 − N K.
        g[0] = (design * (FD / 2) - NM) * precision
        diagonal_of_N = spread(0.0)
        for i in range(size):
            N[i] += design * get_lane(g, 0, i) + g[0] * system.design[k, i]
            diagonal_of_N += N[i] * identity[i]

        if len(smoothed.variances):
            # A part c α of the SST has the error variance c P cᵀ − (P cᵀ)ᵀ N (P cᵀ).
            non_diurnal = load_row(system.non_diurnal_design, k)
            covariance_with[NON_DIURNAL] = load_row(filtered.state_non_diurnal_covariance, k)
            covariance_with[DIURNAL] = M - covariance_with[NON_DIURNAL]
            for part, c in enumerate((design, non_diurnal, design - non_diurnal)):
                Pc = covariance_with[part]
                explained = sum_lanes(_multiply(N, size, covariance_with, part) * Pc)
                smoothed.variances[k, part] = sum_lanes(Pc * c) - explained
        store_row(cumulants, k, r)

        # With Q for one kind of shock alone, the evidence is rᵀ Q r, and its expected value is
        # trace(Q N). Row 0 of `squares` has the diagonal terms of the one, and row 1 of the other.
        unit_variance = load_row(system.unit_variance, k)
        squares[0] = r * r * unit_variance
        squares[1] = diagonal_of_N * unit_variance
        level_by_lag = (cumulants[k, LEVEL] * cumulants[k, LAG], get_lane(N, LEVEL, LAG))
        for row in range(2):
            start = row * KINDS
            level = get_lane(squares, row, LEVEL)
            lag = get_lane(squares, row, LAG)
            coupled = 2 * system.unit_coupling[k] * level_by_lag[row]
            harmonics = sum_lanes(squares[row] * driven_by[HARMONIC_SHOCK])
            evidence[k, start + ABRUPT_SHOCK] = level
            evidence[k, start + GRADUAL_SHOCK] = level + lag - coupled
            evidence[k, start + FINE_SHOCK] = get_lane(squares, row, FINE_STRUCTURE)
            evidence[k, start + WARMING_SHOCK] = get_lane(squares, row, WARMING)
            evidence[k, start + HARMONIC_SHOCK] = harmonics
            for kind in range(NOISE):
                evidence[k, start + kind] *= intensity[k, kind]

        r *= transition
        for i in range(size):
            N[i] = N[i] * transition * system.transition[k, i]


@kernel
def _smooth_states(
    system: SystemMatrices, size: int, intensity: Floats, cumulants: Floats, states: Floats
) -> None:
    """Fill `states` by adding up the smoothed shocks forwards in time: α̂ ← T α̂ + Q r."""
    identity = stack_block(1)
    driven_by = stack_block(1)
    _fill_patterns(size, identity, driven_by)
    state = spread(0.0)
    for k in range(len(states)):
        coupling = system.unit_coupling[k] * intensity[k, GRADUAL_SHOCK]
        # Q r has a diagonal part, and a part in which LEVEL and LAG change places.
        swapped = identity[LEVEL] * cumulants[k, LAG] + identity[LAG] * cumulants[k, LEVEL]
        shock_variance = _shock_variance(system.unit_variance, intensity, k, driven_by)
        shock = shock_variance * load_row(cumulants, k) - swapped * coupling
        state = state * load_row(system.transition, k) + shock
        store_row(states, k, state)


@compiled
def _shock_variance(unit_variance: Floats, intensity: Floats, k: int, driven_by: Block) -> Lanes:
    """Give the diagonal of Q at time k."""
    total = driven_by[0] * intensity[k, 0]
    for kind in range(1, NOISE):
        total += driven_by[kind] * intensity[k, kind]
    return total * load_row(unit_variance, k)


@compiled
def _fill_patterns(size: int, identity: Block, driven_by: Block) -> None:
    """Fill the identity matrix, and for each kind of shock, ones at the elements that it drives."""
    _clear(identity)
    for i in range(LANES):
        set_lane(identity, i, i, 1.0)
    _clear(driven_by)
    driven_by[ABRUPT_SHOCK] = identity[LEVEL]
    driven_by[GRADUAL_SHOCK] = identity[LEVEL] + identity[LAG]
    driven_by[FINE_SHOCK] = identity[FINE_STRUCTURE]
    driven_by[WARMING_SHOCK] = identity[WARMING]
    for i in range(HARMONICS, size):
        driven_by[HARMONIC_SHOCK] += identity[i]


@compiled
def _clear(matrix: Block) -> None:
    for i in range(LANES):
        matrix[i] = spread(0.0)


@compiled
def _multiply(matrix: Block, size: int, vectors: Block, row: int) -> Lanes:
    """Multiply a symmetric matrix by the vector `vectors[row]`."""
    product = spread(0.0)
    for i in range(size):
        product += matrix[i] * get_lane(vectors, row, i)
    return product
