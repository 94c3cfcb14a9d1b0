"""A user's images as arrays."""
