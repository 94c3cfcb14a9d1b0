"""Blender as our host: its events, timers, main thread and preferences, and our caches."""
