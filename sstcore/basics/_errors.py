"""The one exception that a user's mistake raises."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message names the cause and the cure."""


class ChoiceNeeded(InputError):
    """A table can be read in more than one way, or in none, until the user says how."""
