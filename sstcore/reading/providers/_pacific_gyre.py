"""Pacific Gyre's CSV, which names each temperature for its depth in centimetres."""

import re
from dataclasses import replace

from sstcore.reading.records import Layout


def refine(layout: Layout) -> Layout | None:
    """Choose the time, id and shallowest temperature, or give None if not Pacific Gyre's."""
    plain = {re.sub(r"[\W_]", "", name.written.lower()): name.written for name in layout.names}
    if "devicedatetime" not in plain:
        return None
    chosen = {"time_column": plain["devicedatetime"]}
    depths = [
        (int(match[1]), written)
        for name, written in plain.items()
        if (match := re.fullmatch(r"temperature(\d+)cm", name))
    ]
    if depths:
        _, shallowest = min(depths)
        chosen["sst_column"] = shallowest
    if "devicename" in plain:
        chosen["id_column"] = plain["devicename"]
    return replace(layout, format="Pacific Gyre CSV", chosen=chosen)
