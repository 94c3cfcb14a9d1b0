"""Relief as real geometry, for Cycles: displaced ground, under a layer with faces of its own."""
