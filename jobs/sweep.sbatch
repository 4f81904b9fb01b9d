#!/usr/bin/env bash
# One sweep, which requeues itself until it is done. The arguments are those of `fslm run`.
#
#     sbatch --ntasks=256 jobs/sweep.sbatch case.toml [--output FILE] [--set KEY=VALUE]...
#
#SBATCH --job-name=fslm
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
# shellcheck source=jobs/common.sh
source "${FSLM_JOBS:-${SLURM_SUBMIT_DIR:-$(dirname "$0")/..}/jobs}/common.sh" || exit 1

run_until_done "$(count_ranks)" "${@:?give a configuration}"
