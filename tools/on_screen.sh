#!/usr/bin/env bash
# Run a real application on a virtual screen: tools/on_screen.sh blender|godot [its arguments]
#
# BLENDER or GODOT names the program. Without it, the one from tools/setup_sid.sh runs in its own
# root, where the checkout, ../shared and the temporary folder keep their paths.
set -euo pipefail
source "$(dirname "$0")/setup_common.sh"

PROGRAM=$1
OWN=${PROGRAM^^}
shift

# With SCREEN_DIR, Xvfb keeps the screen's pixels in a file there.
XVFB=(xvfb-run --auto-servernum
  --server-args="-screen 0 1600x1000x24 ${SCREEN_DIR:+-fbdir $SCREEN_DIR}")
unset WAYLAND_DISPLAY # or it would open on the desktop

if [ -n "${!OWN:-}" ]; then
  exec "${XVFB[@]}" "${!OWN}" "$@"
fi

[ -x "$SID_ROOT/usr/bin/$PROGRAM" ] ||
  fail "No ${PROGRAM^} in $SID_ROOT. Run tools/setup_sid.sh $PROGRAM, or name one with $OWN=."

if [ "${1:-}" != --inside-namespace ]; then
  # The mounts vanish with the namespace, and killing this process ends the program and Xvfb too.
  as_root=()
  is_root || as_root=(--map-root-user)
  exec unshare "${as_root[@]}" --mount --pid --fork --kill-child \
    bash "$0" "$PROGRAM" --inside-namespace "$@"
fi
shift

mount -t proc proc "$SID_ROOT/proc"
mount --rbind /dev "$SID_ROOT/dev"
for folder in /tmp "${TMPDIR:-}" "$CHECKOUT" "$(dirname "$CHECKOUT")/shared"; do
  [ -d "$folder" ] || continue
  if ! mkdir -p "$SID_ROOT$folder" 2>/dev/null; then
    # The root belongs to another user: put the mount point on a scratch file system.
    top=/$(echo "$folder" | cut -d/ -f2)
    mount -t tmpfs tmpfs "$SID_ROOT$top"
    mkdir -p "$SID_ROOT$folder"
  fi
  mount --bind "$folder" "$SID_ROOT$folder"
done

start=$(pwd -P)
[ -d "$SID_ROOT$start" ] || start=$CHECKOUT
# No exec: Xvfb does not tell process 1 that it is ready, so xvfb-run must be a child.
PATH=/usr/sbin:/usr/bin:/sbin:/bin chroot "$SID_ROOT" env -C "$start" "${XVFB[@]}" "$PROGRAM" "$@"
exit
