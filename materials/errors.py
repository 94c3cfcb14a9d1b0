"""The error that a user can cure."""


class UserError(Exception):
    """Bad input. The message names the thing, the cause and the cure, and is shown as it is."""
