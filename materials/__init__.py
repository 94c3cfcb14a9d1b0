"""Settings, source images and baked images."""
