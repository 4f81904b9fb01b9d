#!/usr/bin/env bash
# Installs the committed code outside the checkout, and uses it in an empty folder: the Python package
# from a wheel, the source archive and a git URL, and the program from its archive and a git URL.
#
#     scripts/test_install.sh [python|program]      # default: both, in about twenty minutes
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
checkout=$PWD

test_program() {
    cargo package --locked --no-verify --target-dir "$scratch"
    cd "$scratch"
    tar -xf package/fslm-*.crate
    cargo install --locked --target-dir "$scratch/build" --root "$scratch/archive" --path fslm-*/
    cargo install --locked --target-dir "$scratch/build" --root "$scratch/git" --git "file://$checkout"
    for source in archive git; do
        mkdir "$source/empty"
        (
            cd "$source/empty"
            ../bin/fslm init >case.toml && mpirun -n 2 ../bin/fslm run case.toml
            ../bin/fslm info result.h5 | grep -F "$(git -C "$checkout" rev-parse HEAD)"
        )
    done
}

# Runs a command for which every search for MPI, HDF5 or libclang fails.
without_libraries() {
    env MPICC=/nonexistent HDF5_DIR=/nonexistent LIBCLANG_PATH=/nonexistent PKG_CONFIG=/nonexistent \
        PATH="$scratch/blocked:$PATH" CARGO_TARGET_DIR="$scratch/build" "$@"
}

test_python() {
    local tool source folder
    mkdir "$scratch/blocked"
    for tool in mpicc mpirun h5cc h5pcc pkg-config llvm-config clang; do ln -s /bin/false "$scratch/blocked/$tool"; done
    git clone --quiet "$checkout" "$scratch/clone"
    cd "$scratch/clone"
    without_libraries cargo check --locked --no-default-features
    without_libraries maturin build --release --out "$scratch/dist"
    without_libraries maturin sdist --out "$scratch/dist"
    for source in "$scratch"/dist/fslm-*-abi3-*.whl "$scratch"/dist/fslm-*.tar.gz "git+file://$checkout"; do
        folder=$(mktemp -d -p "$scratch")
        cd "$folder"
        python -m venv env
        without_libraries env/bin/pip install --quiet --no-cache-dir "$source"
        env/bin/python -c '
import fslm
data = fslm.solve(fslm.Flow.built_in(1000), lambda_x_plus=1000, lambda_z_plus=100, c_plus=10)
assert data.status == 1 and "/env/" in fslm.__file__
fslm.plot.sections(data).savefig("streak.png")'
        env/bin/fslm-plot --help >/dev/null
        [[ -s streak.png && $(ldd env/lib/*/site-packages/fslm/_core*.so) != *@(mpi|hdf5)* ]]
        echo "$(basename "$source") solves a wave and draws it"
    done
}

[[ ${1:-} == program ]] || (test_python)
[[ ${1:-} == python ]] || (test_program)
echo "Every installation works"
