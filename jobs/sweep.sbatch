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
set -e
# SLURM runs a copy of this script, and knows where the original is.
submitted=${SLURM_JOB_ID:+$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %o 2>/dev/null | head -n 1)}
original=$(cd "${SLURM_SUBMIT_DIR:-.}" && realpath -m "${submitted%%.sbatch*}.sbatch") || true
for jobs in "${SLURM_SUBMIT_DIR:-}/jobs" "${original%/*}" "$(dirname "$0")"; do
    ! grep -qs run_until_done "$jobs/common.sh" || break
done
jobs=${FSLM_JOBS:-$jobs}
[[ -f $jobs/common.sh ]] || { echo "error: $jobs has no common.sh; set FSLM_JOBS to its folder" >&2; exit 2; }
# shellcheck source=jobs/common.sh
source "$jobs/common.sh"

run_until_done "$(count_ranks)" "${@:?give a configuration}"
