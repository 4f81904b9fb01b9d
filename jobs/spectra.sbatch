#!/usr/bin/env bash
# Spectra, in a job that requeues itself until it is done. The arguments are those of `fslm spectra`.
#
#     sbatch --ntasks=256 jobs/spectra.sbatch case.toml [--output FILE] [--set KEY=VALUE]...
#
#SBATCH --job-name=fslm
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
# shellcheck source=jobs/common.sh
source "${FSLM_JOBS:-${SLURM_SUBMIT_DIR:-$(dirname "$0")/..}/jobs}/common.sh" || exit 1

FSLM_COMMAND=spectra run_until_done "$(count_ranks)" "${@:?give a configuration}"
