"""What the shaders of all kinds are built from: settings, the surface and its shading."""
