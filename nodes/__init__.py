"""Node groups of stock nodes, so that Cycles and EEVEE render the surfaces without the add-on."""
