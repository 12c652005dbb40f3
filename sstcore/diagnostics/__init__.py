"""Questions to ask of a fit: why this estimate, which model, and whether to trust it."""

from sstcore.diagnostics._doubts import doubts
from sstcore.diagnostics._explain import Explanation, explain
from sstcore.diagnostics._models import (
    MODELS,
    average_models,
    compare_models,
    confidence_ellipse,
    held_out_error,
    held_out_residuals,
    sweep,
)
from sstcore.diagnostics._prediction import MethodComparison, compare_methods
from sstcore.diagnostics._soundness import doubtful_stretches, sound
from sstcore.diagnostics._summaries import (
    ResidualShape,
    covers_truth,
    daily_cycle,
    flag_counts,
    median_errors,
    residual_shape,
    sampling_intervals,
    temperature_steps,
)

__all__ = [
    "MODELS",
    "Explanation",
    "MethodComparison",
    "ResidualShape",
    "average_models",
    "compare_methods",
    "compare_models",
    "confidence_ellipse",
    "covers_truth",
    "daily_cycle",
    "doubtful_stretches",
    "doubts",
    "explain",
    "flag_counts",
    "held_out_error",
    "held_out_residuals",
    "median_errors",
    "residual_shape",
    "sampling_intervals",
    "sound",
    "sweep",
    "temperature_steps",
]
