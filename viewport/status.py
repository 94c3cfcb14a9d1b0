"""What the preview has to tell the user. The panel shows it."""

EVERYTHING = 0

messages: dict[int, str] = {}
"""By a material's `session_uid`, or under `EVERYTHING`: why it is not drawn as asked."""
