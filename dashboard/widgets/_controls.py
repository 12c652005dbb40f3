"""Bokeh's widgets in this page's style, each tied to an action or to a parameter of some state.

They are Bokeh's and not Panel's, which take longer to make and hold every change for 50 ms.
Other keyword arguments are properties of the widget.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import panel as pn
import param
from bokeh.events import ButtonClick, ValueSubmit
from bokeh.models import (
    Button,
    CheckboxGroup,
    RadioButtonGroup,
    Select,
    Slider,
    TextInput,
    Widget,
)

from dashboard.widgets._styles import ACCENT, style_sheet

# A slider's steps are added up in floating point, which leaves digits beyond these.
_SLIDER_DECIMALS = 6


class Choice(param.Parameterized):
    """A value that belongs to one control, and to no wider state."""

    value = param.Parameter()


class SliderRange(NamedTuple):
    """A slider's ends and step. A whole `step` gives whole values."""

    start: float
    end: float
    step: float


def when_changed(widget: Widget, name: str, action: Callable[[], object]) -> None:
    """Run `action` when a widget's property changes, and send all that it does as one message."""

    def changed(attr: str, old: object, new: object) -> None:
        with pn.io.hold():
            action()

    widget.on_change(name, changed)


def _tie(
    widget: Widget,
    name: str,
    parameter: param.Parameter,
    to_widget: Callable[[Any], Any],
    from_widget: Callable[[Any], Any],
) -> None:
    """Keep a widget's property and a parameter in step, through a conversion each way."""
    owner = parameter.owner

    def wanted() -> object:
        return to_widget(getattr(owner, parameter.name))

    def show(*_: object) -> None:
        setattr(widget, name, wanted())

    def take() -> None:
        given = getattr(widget, name)
        if given != wanted():
            setattr(owner, parameter.name, from_widget(given))

    show()
    owner.param.watch(show, parameter.name)
    when_changed(widget, name, take)


def button(
    label: str,
    action: Callable[[], object] | None = None,
    *,
    primary: bool = False,
    symbol: str = "",
    **properties: Any,
) -> Button:
    """Make a button. A `symbol` is drawn in place of the label, which then shows on hovering."""
    made = Button(
        label=label,
        button_type="primary" if primary else "default",
        **({"margin": 0, "stylesheets": [style_sheet("button")]} | properties),
    )
    if symbol:
        made.stylesheets = [*made.stylesheets, style_sheet("symbol")]
        made.styles = {**made.styles, "--symbol": f'"{symbol}"'}
        made.html_attributes = {"title": label}

    def clicked() -> None:
        if action and not made.disabled:
            with pn.io.hold():
                action()

    if action:
        made.on_event(ButtonClick, clicked)
    return made


def checkbox(label: str, parameter: param.Parameter, **properties: Any) -> CheckboxGroup:
    """Make a tick box. It is a group of one, because a lone Checkbox's label takes no clicks."""
    made = CheckboxGroup(
        labels=[label], margin=0, stylesheets=[style_sheet("checkbox")], **properties
    )
    _tie(made, "active", parameter, lambda ticked: [0] if ticked else [], bool)
    return made


def select(
    label: str,
    parameter: param.Parameter,
    choices: Mapping[str, object] | None = None,
    **properties: Any,
) -> Select:
    """Make a drop-down list. `choices` maps labels to values; by default a Selector's own."""
    values = dict(parameter.names if choices is None else choices)

    def label_of(value: object) -> str:
        return next(text for text, option in values.items() if option == value)

    def value_of(text: str) -> object:
        return values.get(text, getattr(parameter.owner, parameter.name))

    made = Select(
        title=label,
        options=list(values),
        margin=0,
        stylesheets=[style_sheet("field")],
        **properties,
    )
    _tie(made, "value", parameter, label_of, value_of)
    return made


def menu(
    parameter: param.Parameter, choices: Mapping[str, object] | None = None, **properties: Any
) -> RadioButtonGroup:
    """Make a row of tabs. `choices` maps labels to values; by default a Selector's own."""
    labelled = dict(parameter.get_range() if choices is None else choices)
    values = list(labelled.values())
    made = RadioButtonGroup(
        labels=list(labelled),
        css_classes=["menu"],
        html_attributes={"role": "navigation"},
        **({"margin": 0, "stylesheets": [style_sheet("menu")]} | properties),
    )
    _tie(made, "active", parameter, values.index, values.__getitem__)
    return made


def slider(label: str, parameter: param.Parameter, span: SliderRange, **properties: Any) -> Slider:
    """Make a slider that reports every step of a drag."""

    def within_span(value: float) -> float:
        bounded = min(max(value, span.start), span.end)
        return type(span.step)(round(bounded, _SLIDER_DECIMALS))

    made = Slider(
        title=label,
        start=span.start,
        end=span.end,
        step=span.step,
        bar_color=ACCENT,
        margin=0,
        # Bokeh gives the handle no name, so screen readers take the group's.
        html_attributes={"role": "group", "aria-label": label},
        stylesheets=[style_sheet("slider")],
        **properties,
    )
    _tie(made, "value", parameter, float, within_span)
    return made


def text_field(
    label: str,
    text: str = "",
    *,
    typed: Callable[[str], object] | None = None,
    entered: Callable[[str], object] | None = None,
    finished: Callable[[str], object] | None = None,
    **properties: Any,
) -> TextInput:
    """Make a field whose `value_input` follows the typing.

    `typed` is called at each key, `entered` on Enter, and `finished` on Enter or on leaving.
    """
    made = TextInput(
        title=label,
        value=text,
        value_input=text,
        margin=0,
        stylesheets=[style_sheet("field")],
        **properties,
    )

    def submitted(event: ValueSubmit) -> None:
        if entered:
            with pn.io.hold():
                entered(event.value)

    if typed:
        when_changed(made, "value_input", lambda: typed(made.value_input))
    if finished:
        when_changed(made, "value", lambda: finished(made.value))
    if entered:
        made.on_event(ValueSubmit, submitted)
    return made


def set_text(field: TextInput, text: str) -> None:
    """Put text in a field, unless it is what was typed there.

    Sending that back would wipe out the keystrokes that are still on their way.
    """
    if text != field.value_input:
        field.update(value=text, value_input=text)
