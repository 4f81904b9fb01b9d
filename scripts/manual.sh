#!/usr/bin/env bash
# Builds the manual as a site in target/manual/html, in about two minutes. It runs the tutorials
# and the examples, and fails on any warning, such as a broken link.
[[ -z ${FSLM_PROFILES:-} ]] || FSLM_PROFILES=$(realpath "$FSLM_PROFILES")
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
install_requirements test
install_requirements manual

rm -rf target/manual
# The examples run once, as tests, and leave their figures for the gallery.
python_tests tests/examples
MPLBACKEND=agg PYTHONPATH=scripts sphinx-build --quiet --fail-on-warning \
    --doctree-dir target/manual/doctrees docs target/manual/html
echo "The manual starts at target/manual/html/index.html"
