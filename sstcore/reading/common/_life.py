"""A drifter's time at sea, as a provider's records give it."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from sstcore.basics import Drifter


@dataclass(frozen=True)
class Life:
    deployed: np.datetime64 | None
    died: np.datetime64 | None
    drogue_lost: np.datetime64 | None


def apply_life(drifter: Drifter, life: Life) -> Drifter:
    """Trim a drifter to its time at sea, and note when it lost its drogue."""
    time, never = drifter.time, np.zeros(len(drifter.time), bool)
    early = never if life.deployed is None else time < life.deployed
    late = never if life.died is None else time > life.died
    trimmed = Counter({"before deployment": int(early.sum()), "after death": int(late.sum())})
    return replace(
        drifter.select(~(early | late)),
        drogue_lost=life.drogue_lost,
        drogue_known=True,
        skipped=Counter(drifter.skipped) + trimmed,
    )
