"""Operators: check, call, report. Each module lists its `CLASSES`."""
