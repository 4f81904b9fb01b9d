#!/usr/bin/env bash
# Installs what is missing, and runs all tests. Those on published profiles are skipped unless
# FSLM_PROFILES names their folder, and the full-disk test unless it may mount a file system.
[[ -z ${FSLM_PROFILES:-} ]] || FSLM_PROFILES=$(realpath "$FSLM_PROFILES")
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
install_python '[test]'

cargo test --release --locked --target-dir target
if [[ -n ${FSLM_PROFILES:-} ]]; then
    cargo test --release --locked --target-dir target --tests -- --ignored --skip a_full_disk --skip benchmark
fi
if unshare -rm mount -t tmpfs none /mnt 2>/dev/null; then
    cargo test --release --locked --target-dir target --test commands -- --ignored a_full_disk
fi
pytest -q tests/python
