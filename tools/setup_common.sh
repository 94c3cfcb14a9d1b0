# Shared by the set-up scripts. Source it; it runs nothing by itself.

CHECKOUT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
# The Debian root that holds the real application. At 1.8 GB it stays outside the checkout.
SID_ROOT=${THICK_SURFACES_SID:-${XDG_CACHE_HOME:-$HOME/.cache}/thick-surfaces/sid}

fail() {
  printf '%s\n' "$@" >&2
  exit 1
}

is_root() {
  [ "$(id -u)" = 0 ]
}

# Install those of the named Debian packages that are missing, or print the line that does.
need_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. If something is missing, install your system's: $*" >&2
    return
  fi
  local package missing=()
  for package; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  is_root || fail "System packages are missing. Run this line, then try again:" \
    "  sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}"
  # One unreachable third-party source must not stop an install from Debian's own.
  apt-get update -qq || true
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}
