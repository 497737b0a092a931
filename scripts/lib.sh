# shellcheck shell=bash
# Shared by the scripts: moves to the project's root, and installs what is missing.

set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cd "$ROOT"
JOBS=${JOBS:-$(nproc)}

say() { printf '\n== %s\n' "$*"; }

as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "error: this needs root, and sudo is not installed: $*" >&2
    return 1
  fi
}

# need_packages NAME...: installs the Debian packages that are missing.
need_packages() {
  local name missing=()
  if ! command -v apt-get >/dev/null; then
    echo "note: no apt-get here; install the equivalents of: $*" >&2
    return
  fi
  for name in "$@"; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null)" = installed ] || missing+=("$name")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  say "Installing ${missing[*]}"
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Debian's npm conflicts with other builds of Node.js, so any npm on the PATH will do.
need_npm() { command -v npm >/dev/null || need_packages nodejs npm ca-certificates; }

# Installs buf under build/, and puts it on the PATH.
need_buf() {
  local tools=$ROOT/build/buf
  need_npm
  [ -x "$tools/node_modules/.bin/buf" ] ||
    npm install --silent --no-audit --no-fund --prefix "$tools" @bufbuild/buf@1.76.0
  export PATH="$tools/node_modules/.bin:$PATH"
}

# need_python PIP_ARGUMENT...: installs into the project's virtual environment, and activates it.
need_python() {
  local venv=${ZETAOPT_VENV:-$ROOT/build/venv}
  need_packages python3 python3-venv ca-certificates
  [ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
  export PATH="$venv/bin:$PATH"
  pip install --quiet --disable-pip-version-check "$@"
}

# configure DIR CMAKE_ARGUMENT...
configure() {
  local dir=$1
  shift
  cmake -S . -B "$dir" -G Ninja --log-level=WARNING -DCMAKE_UNITY_BUILD=ON \
    -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "$@"
}

# need_benchmark TARGET...: builds these targets of bench/, and the programs.
need_benchmark() {
  scripts/build
  need_packages calculix-ccx gfortran libbenchmark-dev libcpp-httplib-dev libgmock-dev libgtest-dev \
    postgresql
  configure build -DZETAOPT_BUILD_TESTS=ON -DZETAOPT_BUILD_BENCH=ON
  cmake --build build --parallel "$JOBS" --target "$@"
}

# run_each FOLDER NAME...: runs the named scripts of a folder, or all of them, and fails at the end
# if any did.
run_each() {
  local folder=$1 name started failed=()
  shift
  [ $# -gt 0 ] || set -- "$folder"/*
  for name in "${@##*/}"; do
    say "$folder/$name"
    started=$SECONDS
    "$folder/$name" || failed+=("$name")
    echo "($((SECONDS - started)) s)"
  done
  [ ${#failed[@]} -eq 0 ] || { echo "FAILED in $folder: ${failed[*]}" >&2; return 1; }
}
