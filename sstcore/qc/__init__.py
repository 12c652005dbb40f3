"""Quality control of whole sensors: a fleet's queue, and a fit without its failures."""

from sstcore.qc._checked_fit import fit_without
from sstcore.qc._queue import Screening, queue_table, screen

__all__ = ["Screening", "fit_without", "queue_table", "screen"]
