#!/usr/bin/env bash
# Installs what is missing, and builds. The other scripts source it, and so start in the project's
# root with fslm and the Python environment on the PATH.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Installs those of the given Debian packages that are missing.
install_packages() {
    local package missing=() sudo=()
    # Another distribution has other names for them, and the build will say what it lacks.
    if ! command -v dpkg-query >/dev/null; then
        echo "note: this is not Debian or Ubuntu, so install the like of these yourself: $*" >&2
        return 0
    fi
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    if ! command -v apt-get >/dev/null || ! command -v "${sudo[0]:-true}" >/dev/null; then
        echo "error: these packages are missing, and cannot be installed here: ${missing[*]}" >&2
        echo "On a cluster, see docs/cluster.md." >&2
        exit 1
    fi
    echo "Installing ${missing[*]}"
    # Two scripts may run at once, and apt serves one at a time.
    flock --close "$PWD/Cargo.toml" "${sudo[@]}" apt-get update -qq
    flock --close "$PWD/Cargo.toml" "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
}

has_parallel_hdf5() {
    local folders
    folders="${HDF5_DIR:+$HDF5_DIR/include} $(pkg-config --cflags-only-I hdf5 2>/dev/null | sed 's/-I\//\//g') /usr/include"
    for folder in $folders; do
        [[ -f $folder/H5pubconf.h ]] && { grep -q 'define H5_HAVE_PARALLEL' "$folder/H5pubconf.h"; return; }
    done
    return 1
}

if [[ -n ${MODULEPATH:-} ]] && ! sudo -n true 2>/dev/null && ((EUID != 0)); then
    # A cluster: the libraries come from modules.
    if ! command -v "${MPICC:-mpicc}" >/dev/null || ! has_parallel_hdf5; then
        cat >&2 <<'EOF'
error: MPI or a parallel HDF5 is missing. Load their modules, with libclang and Python 3.11, then
run this again. The names vary, so look with `module avail`; for example

    module load gcc openmpi hdf5-parallel llvm python

and set HDF5_DIR to that HDF5's folder. docs/cluster.md has more.
EOF
        exit 1
    fi
else
    install_packages build-essential pkg-config libclang-dev libopenmpi-dev openmpi-bin \
        libhdf5-openmpi-dev hdf5-tools python3-venv ca-certificates curl git
fi

export PATH="$PWD/target/release:$PWD/.venv/bin:$HOME/.cargo/bin:$PATH"
rust_needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
rust_found=$(rustc --version 2>/dev/null | cut -d ' ' -f 2 || true)
if ! printf '%s\n' "$rust_needed" "${rust_found:-0}" | sort -VC; then
    echo "Installing Rust, since $rust_needed or later is needed"
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path
    hash -r
fi

is_new_python() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

# Makes .venv, unless there is one that works.
make_environment() {
    local candidate
    is_new_python .venv/bin/python && .venv/bin/python -m pip --version &>/dev/null && return
    if ! is_new_python python3 && apt-cache show python3.11-venv &>/dev/null; then
        install_packages python3.11-venv
    fi
    for candidate in ${PYTHON:+"$PYTHON"} python3 python3.{14,13,12,11}; do
        is_new_python "$candidate" && "$candidate" -m venv --clear .venv && return
    done
    echo "error: the program is built, as target/release/fslm, but the Python package needs Python 3.11" >&2
    echo "or later with its venv module. Install one (dnf install python3.11, or module load python), or" >&2
    echo "name it in PYTHON, and run this again." >&2
    exit 1
}

# Installs the Python packages that pyproject.toml lists: those that the package and its build need, or with an
# argument that is not empty, those of that extra, such as "test". That takes no Rust.
install_requirements() {
    local stamp=.venv/requirements${1:+-$1} requirements
    make_environment
    [[ ! -f $stamp || pyproject.toml -nt $stamp ]] || return 0
    mapfile -t requirements < <(.venv/bin/python -c '
import sys, tomllib
with open("pyproject.toml", "rb") as file:
    toml = tomllib.load(file)
extra = sys.argv[1]
needed = toml["build-system"]["requires"] + toml["project"]["dependencies"]
print(*toml["project"]["optional-dependencies"][extra] if extra else needed, sep="\n")' "$1")
    .venv/bin/python -m pip install --quiet --no-compile "${requirements[@]}"
    touch "$stamp"
}

# Builds the Python package into .venv, if it is out of date.
install_package() {
    if [[ -f .venv/installed && -x .venv/bin/fslm-field && -f python/fslm/_core.abi3.so ]]; then
        [[ -n $(find src Cargo.toml Cargo.lock pyproject.toml -newer .venv/installed -print -quit) ]] || return 0
    fi
    echo "Building the Python package"
    # The figures were once a package of their own, with a command of the same name.
    .venv/bin/python -m pip uninstall --quiet --yes fslm-plot 2>/dev/null
    CARGO_TARGET_DIR=$PWD/target .venv/bin/python -m pip install --quiet --no-build-isolation --editable .
    touch .venv/installed
}

install_requirements "" &
requirements_job=$!
cargo build --release --locked --target-dir target
wait "$requirements_job"
install_package

# What Open MPI 4 and 5 need to run as root, as in a container, and on fewer cores than ranks.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export PRTE_MCA_rmaps_default_mapping_policy=${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}

# Makes a new folder in results/, so that no earlier result is overwritten, and prints its name.
new_results_folder() {
    local folder="results/$1" number=1
    mkdir -p results
    while [[ -e $folder ]]; do folder="results/$1-$((++number))"; done
    mkdir "$folder"
    echo "$folder"
}

# Runs pytest in two processes, with one thread of BLAS in each. PYTEST may name another pytest.
python_tests() {
    OPENBLAS_NUM_THREADS=1 "${PYTEST:-pytest}" -q -rs --numprocesses 2 --dist worksteal "$@"
}

# Compiles tests/data/slow_waves.c into a folder. With that library in LD_PRELOAD, each wave is slow while the file
# that SLOW_WHILE names exists.
compile_slow_waves() { cc -shared -fPIC -o "$1/slow_waves.so" tests/data/slow_waves.c -ldl; }

# Waits up to four minutes for a command to succeed.
wait_for() {
    local deadline=$((SECONDS + 240))
    until "$@"; do
        ((SECONDS < deadline)) || { echo "error: gave up waiting for: $*" >&2; exit 1; }
        sleep 0.2
    done
}
