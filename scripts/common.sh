# shellcheck shell=bash
# Shared by the scripts in this folder. Nothing here writes to standard output or reads standard
# input, which belong to the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

build_packages=(g++ cmake ninja-build libboost-dev libcli11-dev libeigen3-dev libfmt-dev
  libpugixml-dev nlohmann-json3-dev)
# shellcheck disable=SC2034  # used by the scripts that source this file
target_packages=(gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm)

# Exits with 2, since the program's 1 means that a design fails.
die() {
  echo "$*" >&2
  exit 2
}

# Installs those of the build packages and the arguments that are missing. Without dpkg it does
# nothing, and CMake names what it cannot find.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local installed package missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${build_packages[@]}" "$@" \
    2>/dev/null) || true
  for package in "${build_packages[@]}" "$@"; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq
    -o DPkg::Lock::Timeout=300)
  {
    "${apt[@]}" update || true
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}"
  } </dev/null >&2 || die "As root, run: apt-get install ${missing[*]}"
}

# build FOLDER TARGET [CMAKE_OPTION...]
# Configures if there are options or FOLDER is new, then builds. A lock lets several runs share
# the folder. The build's output is shown only if it fails.
build() {
  local folder=$root/$1 target=$2
  shift 2
  mkdir -p "$folder" || die "Cannot create $folder."
  (
    flock 9
    local options=("$@")
    if [[ ! -e $folder/build.ninja && ! -e $folder/Makefile ]]; then
      options=(-DPMSM_SYNTH_TESTS=OFF "${options[@]}")
      [[ -e $folder/CMakeCache.txt ]] || options+=(-G Ninja)
      echo "Building in $folder; the first time, the program takes under two minutes on two cores." >&2
    fi
    {
      { ((${#options[@]} == 0)) || cmake -S "$root" -B "$folder" "${options[@]}"; } &&
        cmake --build "$folder" --target "$target" --parallel "$(nproc)"
    } >"$folder/build.log" 2>&1 || {
      cat "$folder/build.log" >&2
      die "The build failed."
    }
  ) 9>"$folder/build.lock" </dev/null || exit 2
}
