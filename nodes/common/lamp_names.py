"""Where the scene's table of lamps is found. `attach/lamp_table.py` says what it holds."""

TABLE = "thick_surfaces_lamps"
"""Custom property on a scene."""

READS_LAMPS = "thick_surfaces_reads_lamps"
"""Custom property on a material's group."""

SLOTS = 4
"""So many lamps can cast traced shadows. Each costs every sample some twenty nodes."""

FOR_ONE_SLOT = "one_slot_"
"""Starts the entries for all light but the first slot's. EEVEE reads that slot alone: it searches
for each entry in a loop, and many such loops take some drivers minutes to compile."""


def path_of(entry: str) -> str:
    """From the scene, for a driver or an Attribute node."""
    return f'["{TABLE}"]["{entry}"]'
