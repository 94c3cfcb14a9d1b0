"""Node graphs as plain values: read from a material, taken apart, and built in a tree."""
