"""A user's shader nodes as plain values: read, taken apart, and built again elsewhere."""
