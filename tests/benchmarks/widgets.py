"""What a page's controls cost the server, in each family of widgets."""

import statistics

import panel as pn
from bokeh import models
from bokeh.document import Document

from tests.benchmarks.measure import row, seconds

# About as many of each as the sidebar and Inspect have.
COUNTS = {"slider": 5, "select": 8, "button": 16, "checkbox": 5, "text": 4}


def bokehs():
    makers = {
        "slider": lambda: models.Slider(start=0, end=3, value=1),
        "select": lambda: models.Select(options=["a", "b"]),
        "button": lambda: models.Button(label="a"),
        "checkbox": lambda: models.CheckboxGroup(labels=["a"]),
        "text": models.TextInput,
    }
    return pn.Column(models.Column(children=widgets(makers)))


def panels():
    makers = {
        "slider": lambda: pn.widgets.IntSlider(start=0, end=3, value=1),
        "select": lambda: pn.widgets.Select(options=["a", "b"]),
        "button": pn.widgets.Button,
        "checkbox": pn.widgets.Checkbox,
        "text": pn.widgets.TextInput,
    }
    return pn.Column(*widgets(makers))


def widgets(makers):
    return [makers[kind]() for kind, count in COUNTS.items() for _ in range(count)]


def serve(family):
    family().server_doc(Document(), location=False).to_json()


def main():
    rounds = [[seconds(lambda f=f: serve(f)) for f in (bokehs, panels)] for _ in range(12)]
    bokeh, panel = (statistics.median(times) for times in zip(*rounds[2:], strict=True))
    row(f"{sum(COUNTS.values())} controls", "Bokeh's", "Panel's", "Ratio")
    row("Made and serialised", f"{bokeh:.3f} s", f"{panel:.3f} s", f"{bokeh / panel:.2f}")
