#!/usr/bin/env bash
# Provide the real application, with a window, for tools/blender.sh.
#
# Stable Debian's Blender is too old, so this bootstraps a Debian sid root and installs Blender
# there. THICK_SURFACES_SID names the root, new or existing. With BLENDER set, only Xvfb is needed.
set -euo pipefail
source "$(dirname "$0")/setup_common.sh"

# Without python3-cattr, Blender's extension system fails to load.
SID_PACKAGES=(blender python3-numpy python3-cattr python3-requests libgl1 libegl1 libglx-mesa0
  libegl-mesa0 libgl1-mesa-dri mesa-vulkan-drivers xvfb xauth xdotool)

if [ -n "${BLENDER:-}" ]; then
  need_packages xvfb xauth xdotool libgl1 libglx-mesa0 libgl1-mesa-dri mesa-vulkan-drivers
  exit
fi

installed=$(dpkg-query --admindir="$SID_ROOT/var/lib/dpkg" -W -f '${db:Status-Status}\n' \
  "${SID_PACKAGES[@]}" 2>/dev/null | grep -cx installed || true)
[ "$installed" != ${#SID_PACKAGES[@]} ] || exit 0

is_root || fail "No Blender with a window. Name yours with BLENDER=, or run this line once:" \
  "  sudo THICK_SURFACES_SID='$SID_ROOT' '$CHECKOUT/tools/setup_sid.sh'"

echo "Installing Debian sid's Blender into $SID_ROOT (1.8 GB)"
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
