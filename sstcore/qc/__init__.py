"""Quality control of whole sensors: a fleet's queue, and a fit without its failures."""

from sstcore.qc._checked_fit import fit_without
from sstcore.qc._queue import Screening, Standing, screen, standing_of

__all__ = ["Screening", "Standing", "fit_without", "screen", "standing_of"]
