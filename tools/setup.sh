#!/usr/bin/env bash
# Make the virtual environment .venv/NAME and install the system libraries it needs.
#
#   tools/setup.sh 4.5 | 5.2 | lint
#   tools/setup.sh default      print the Blender version that this machine's Python can run
#
# Does nothing when the environment is up to date. PYTHON names the interpreter to start from.
set -euo pipefail
source "$(dirname "$0")/setup_common.sh"

# What the bpy wheel links to, and Mesa's software driver for machines with no GPU.
BPY_PACKAGES=(libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri libsm6 libx11-6 libxfixes3 libxi6
  libxkbcommon0 libxrender1 libxxf86vm1)

# Print the path of a Python of the given minor version, from PYTHON, PATH, pyenv or uv.
find_python() {
  local candidate
  for candidate in ${PYTHON:+"$PYTHON"} "python$1" python3 \
    "${PYENV_ROOT:-$HOME/.pyenv}/versions/$1".*/bin/python \
    "$(uv python find "$1" 2>/dev/null)"; do
    "$candidate" -c "import sys
assert '%d.%d' % sys.version_info[:2] == '$1'
print(sys.executable)" 2>/dev/null && return
  done
  return 1
}

# Debian 12 has Python 3.11 and Debian 13 has 3.13; a minimal install has neither yet.
default_version() {
  if find_python 3.11 >/dev/null; then
    echo 4.5
  elif find_python 3.13 >/dev/null || grep -qs '^13' /etc/debian_version; then
    echo 5.2
  else
    echo 4.5
  fi
}

require_python() {
  if ! find_python "$1" >/dev/null && [ -e /etc/debian_version ]; then
    need_packages python3 python3-venv >&2
  fi
  find_python "$1" || fail "This needs Python $1, and none was found." \
    "Get it with \`pyenv install $1\` or \`uv python install $1\`, or name one with PYTHON=."
}

name=${1:-}
case $name in
  default) default_version; exit ;;
  4.5 | lint) python_version=3.11 ;;
  5.2) python_version=3.13 ;;
  *) fail "Usage: tools/setup.sh 4.5 | 5.2 | lint | default" ;;
esac

venv=$CHECKOUT/.venv/$name
requirements=$CHECKOUT/tools/requirements
[ "$name" = lint ] || need_packages "${BPY_PACKAGES[@]}"

wanted=$(echo "$CHECKOUT" | cat - "$requirements"/* | cksum)
if [ "$(cat "$venv/installed" 2>/dev/null)" = "$wanted" ] && [ -x "$venv/bin/python" ]; then
  exit
fi

python=$(require_python "$python_version")
"$python" -c 'import ensurepip' 2>/dev/null || need_packages "python$python_version-venv"
echo "Setting up .venv/$name with $python"
"$python" -m venv --clear "$venv"
"$venv/bin/python" -m pip install --quiet -r "$requirements/$name.txt"

site=$venv/lib/python$python_version/site-packages
if [ "$name" = lint ]; then
  sed -i -f "$requirements/stubs.sed" "$site/bpy-stubs/types/__init__.pyi"
  echo 'thick_surfaces: typing.Any' >>"$site/bpy-stubs/ops/__init__.pyi"
fi

# The checkout is the package, whatever its folder is called: a link gives it its name.
mkdir -p "$CHECKOUT/.venv/path"
ln -sfn ../.. "$CHECKOUT/.venv/path/thick_surfaces"
echo "$CHECKOUT/.venv/path" >"$site/thick_surfaces.pth"
echo "$wanted" >"$venv/installed"
