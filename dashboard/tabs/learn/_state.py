"""Where the visitor is in the lesson."""

import param

from dashboard.tabs.learn._steps import STEPS


class LessonState(param.Parameterized):
    """The step of the lesson that a visitor has reached."""

    step = param.Integer(1, bounds=(1, len(STEPS)))

    def turn(self, by: int) -> None:
        """Go forward by some steps, or back if `by` is negative, but not past either end."""
        self.step = min(max(self.step + by, 1), len(STEPS))
