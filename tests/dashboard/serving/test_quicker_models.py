import json
import subprocess
import sys

import pytest

SCRIPT = """
import json, sys
from bokeh.document import Document
from bokeh.models import Range1d
from dashboard.plotting import stacked
from dashboard.plotting._chart import chart_figure
from dashboard.serving._quicker_models import quicken_models
from dashboard.tabs.inspect._plots import FitPlots
from dashboard.tabs.inspect._whereabouts import Whereabouts
from dashboard.widgets import Button, Controls
import sstcore

if sys.argv[1:]:
    quicken_models()
where, document = Whereabouts(), Document()
chart = sstcore.charts.of_fit(sstcore.simulate().drifter.fit())["anomaly"]
document.add_root(stacked([*FitPlots(Range1d(), where).rows, (chart_figure("a", chart), "1fr")]))
document.add_root(where.layout)
document.add_root(Controls(Button("b", print)).get_root(document))
roots = document.to_json(deferred=False)["roots"]
print(json.dumps([len(document.models), roots]))
"""


def renumbered(value, ids):
    if isinstance(value, list):
        return [renumbered(each, ids) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        name: ids.setdefault(each, len(ids)) if name == "id" else renumbered(each, ids)
        for name, each in value.items()
        # It holds the id of its root.
        if name != "tags" or "__ref" not in str(each)
    }


@pytest.mark.slow
def test_the_page_is_the_same_with_and_without_the_shortcuts(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "0")
    plain, quick = (
        renumbered(json.loads(subprocess.check_output([sys.executable, "-c", SCRIPT, *more])), {})
        for more in ([], ["quick"])
    )
    assert plain[0] > 250
    assert quick == plain
