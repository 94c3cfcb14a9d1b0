#!/usr/bin/env bash
# Run the real application on a virtual screen: tools/blender.sh [Blender's arguments]
exec "$(dirname "$0")/on_screen.sh" blender "$@"
