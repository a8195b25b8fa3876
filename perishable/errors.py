"""The errors that callers can catch."""


class InputError(ValueError):
    """Something the user gave us is wrong; the message says what, and what is allowed."""


class RuleError(ValueError):
    """A plan breaks a rule of the model."""
