#!/usr/bin/env bash
# Installs what is missing, and runs all tests. Those on published profiles are skipped unless
# FSLM_PROFILES names their folder, and those on small disks unless it may mount a file system.
[[ -z ${FSLM_PROFILES:-} ]] || FSLM_PROFILES=$(realpath "$FSLM_PROFILES")
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
install_requirements test

# A test that hangs fails the run. Those of the commands and of Python also have limits of their own.
rust_tests() { timeout --foreground 40m cargo test --release --locked --target-dir target "$@"; }

# The tests that a machine may be unable to run are marked as ignored, so that they show as such.
published=(--include-ignored --skip benchmark)
if [[ -z ${FSLM_PROFILES:-} ]]; then
    echo "skipped: the tests on published profiles, since FSLM_PROFILES is not set"
    published=()
fi
small_disks=(a_full_disk a_disk_with)

# The solver needs no MPI and no HDF5, so its tests are built without them.
rust_tests --no-default-features --test library -- "${published[@]}"
rust_tests --doc
# The tests of the commands wait for much of their time, so more of them run at once than there are cores.
rust_tests --lib --test commands -- --test-threads 6 "${published[@]}" "${small_disks[@]/#/--skip=}"
if unshare -rm mount -t tmpfs none /mnt 2>/dev/null; then
    rust_tests --test commands -- --ignored "${small_disks[@]}"
else
    echo "skipped: the tests on small disks, since no file system may be mounted here"
fi
python_tests tests/python
