"""What both kinds have beside their colour: metal, gloss and glow, and the maps for those."""
