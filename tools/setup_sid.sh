#!/usr/bin/env bash
# Provide a real application, with a window, for tools/on_screen.sh: tools/setup_sid.sh [godot]
#
# Stable Debian's Blender and Godot are too old, so this bootstraps a Debian sid root and installs
# one of them there: Blender, unless Godot is named. THICK_SURFACES_SID names the root, new or
# existing. With BLENDER or GODOT set to a program, only Xvfb is needed for that one.
set -euo pipefail
source "$(dirname "$0")/setup_common.sh"

PROGRAM=${1:-blender}
OWN=${PROGRAM^^}
SCREEN_PACKAGES=(xvfb xauth xdotool libgl1 libglx-mesa0 libgl1-mesa-dri mesa-vulkan-drivers)
case $PROGRAM in
  # Without python3-cattr, Blender's extension system fails to load.
  blender) SID_PACKAGES=(blender python3-numpy python3-cattr python3-requests) ;;
  # Without certificates, its editor logs an error as it starts.
  godot) SID_PACKAGES=(godot ca-certificates) ;;
  *) fail "Usage: tools/setup_sid.sh [blender|godot]" ;;
esac
SID_PACKAGES+=("${SCREEN_PACKAGES[@]}" libegl1 libegl-mesa0)

if [ -n "${!OWN:-}" ]; then
  need_packages "${SCREEN_PACKAGES[@]}"
  exit
fi

installed=$(dpkg-query --admindir="$SID_ROOT/var/lib/dpkg" -W -f '${db:Status-Status}\n' \
  "${SID_PACKAGES[@]}" 2>/dev/null | grep -cx installed || true)
[ "$installed" != ${#SID_PACKAGES[@]} ] || exit 0

is_root || fail "No ${PROGRAM^} with a window. Name yours with $OWN=, or run this line once:" \
  "  sudo THICK_SURFACES_SID='$SID_ROOT' '$CHECKOUT/tools/setup_sid.sh' $PROGRAM"

echo "Installing Debian sid's ${PROGRAM^} into $SID_ROOT (up to 2 GB in all)"
# debootstrap removes its own folder from the root when it has finished.
if [ ! -x "$SID_ROOT/usr/bin/apt-get" ] || [ -d "$SID_ROOT/debootstrap" ]; then
  need_packages debootstrap debian-archive-keyring
  mkdir -p "$SID_ROOT"
  unshare --mount debootstrap --variant=minbase sid "$SID_ROOT" >/dev/null
fi
# debootstrap has left verified package lists behind, so there is nothing to update.
unshare --mount bash -ec '
  root=$1; shift
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  export DEBIAN_FRONTEND=noninteractive TMPDIR=/tmp
  chroot "$root" dpkg --configure -a
  chroot "$root" apt-get install -qq -y --no-install-recommends "$@" >/dev/null
  chroot "$root" apt-get clean
' bash "$SID_ROOT" "${SID_PACKAGES[@]}"
