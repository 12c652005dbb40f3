"""Shortcuts through Bokeh 3.9's models, and one through Panel 1.9's events.

A model has some 40 properties, of which a page sets five. Bokeh makes, checks and searches the
defaults of all the others, over and over. A test holds that the page is the same either way.
"""

from collections.abc import Callable
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.singletons import Intrinsic, Undefined
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import util
from panel.io.state import state

_plain_values = HasProps.properties_with_values
_plain_visit = util.visit_immediate_value_references
_SHAREABLE = str | int | float | type(None) | type(Undefined)
# For each class: the defaults that can be shared, and the names of those that each model makes.
_DEFAULTS: dict[type, tuple[dict[str, Any], list[str]]] = {}


def _sort_defaults(kind: Any) -> tuple[dict[str, Any], list[str]]:
    shared, made = {}, []
    for name in kind.properties(_with_props=True):
        descriptor = kind.lookup(name)
        if descriptor.has_unstable_default(kind):
            recipe = kind._overridden_defaults().get(name, descriptor.property._default)
            default = recipe if callable(recipe) else descriptor.class_default(kind)
            if isinstance(default, _SHAREABLE):
                shared[name] = default
            elif not isinstance(default, PropertyValueContainer):
                made.append(name)
    return shared, made


def _init(self: Any, **properties: Any) -> None:
    """An empty list or dict is made when it is first used, not before."""
    if (kind := type(self)) not in _DEFAULTS:
        _DEFAULTS[kind] = _sort_defaults(kind)
    shared, made = _DEFAULTS[kind]
    super(HasProps, self).__init__()
    self._property_values, self._unstable_themed_values = {}, {}
    self._unstable_default_values = {name: shared[name] for name in shared.keys() - properties}
    for name, value in properties.items():
        if value is not Undefined and value is not Intrinsic:
            setattr(self, name, value)
    for name in made:
        if name not in properties:
            kind.lookup(name)._get(self)
    self._initialized = True


def _values(self: Any, *, include_defaults: bool = True, **options: Any) -> dict[str, Any]:
    """Defaults are not worked out only to be dropped."""
    if include_defaults or options or self.themed_values():
        return _plain_values(self, include_defaults=include_defaults, **options)
    given, defaults, found = self._property_values, self._unstable_default_values, {}
    for name in self.properties(_with_props=True):
        if (name in given or name in defaults) and (descriptor := self.lookup(name)).serialized:
            value = descriptor.get_value(self)
            if not (name in defaults and isinstance(value, PropertyValueContainer)):
                found[name] = value
    return found


def _visit(value: Any, visitor: Callable[[Any], None]) -> None:
    """A default that was never made holds no model."""
    if not isinstance(value, HasProps) or value.themed_values():
        _plain_visit(value, visitor)
        return
    held, able = (
        value._unstable_default_values | value._property_values,
        value.properties_with_refs(),
    )
    for name, child in held.items():
        if child is not None and name in able:
            util.visit_value_and_its_immediate_references(child, visitor)


def quicken_models() -> None:
    """It changes Bokeh for the whole process, so it is for the command and not for notebooks."""
    HasProps.__init__, HasProps.properties_with_values = _init, _values
    util.visit_immediate_value_references = _visit
    # Panel notes at length when it is busy, at every event, for a spinner that this page lacks.
    type(state)._add_busy_event = type(state)._remove_busy_event = lambda *_: None
