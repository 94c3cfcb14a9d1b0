"""The sidebar tab. Each module lists its `CLASSES`."""
