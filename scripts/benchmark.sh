#!/usr/bin/env bash
# Times fslm beside plain NumPy, and prints the ratios. `--help` lists the parts.
caller=$PWD
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
install_requirements test

# One thread, and OpenBLAS's own choice of kernel for this processor.
export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 PYTHONPATH=$PWD/scripts
unset OPENBLAS_CORETYPE OPENBLAS_L2_SIZE
cd "$caller" && python -m benchmarks "$@"
