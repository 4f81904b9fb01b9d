#!/usr/bin/env bash
# Checks the format and lints of the Rust, Python and shell code.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
install_packages shellcheck
install_requirements test
install_requirements manual

cargo fmt --check
cargo clippy --release --locked --target-dir target --all-targets -- -D warnings
cargo clippy --release --locked --target-dir target --no-default-features --features python --all-targets -- -D warnings
ruff check .
ruff format --check .
mypy python/fslm scripts/benchmarks scripts/*.py examples/*.py docs/conf.py
shellcheck -x scripts/*.sh jobs/* .ci/run
