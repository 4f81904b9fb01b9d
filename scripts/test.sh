#!/usr/bin/env bash
# Installs what is missing, and runs all tests. Those on published profiles are skipped unless
# FSLM_PROFILES names their folder, and those on small disks unless it may mount a file system.
[[ -z ${FSLM_PROFILES:-} ]] || FSLM_PROFILES=$(realpath "$FSLM_PROFILES")
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
install_python '[test]'

# A test that hangs fails the run. Those of the commands and of Python also have limits of their own.
rust_tests() { timeout --foreground 40m cargo test --release --locked --target-dir target "$@"; }

rust_tests
if [[ -n ${FSLM_PROFILES:-} ]]; then
    rust_tests --tests -- --ignored --skip a_full_disk --skip a_disk_with --skip benchmark
else
    echo "skipped: the tests on published profiles, since FSLM_PROFILES is not set"
fi
if unshare -rm mount -t tmpfs none /mnt 2>/dev/null; then
    rust_tests --test commands -- --ignored a_full_disk a_disk_with
else
    echo "skipped: the tests on small disks, since no file system may be mounted here"
fi
pytest -q -rs tests/python
