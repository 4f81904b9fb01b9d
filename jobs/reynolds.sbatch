#!/usr/bin/env bash
# A job array: one sweep on the built-in profile for each Reynolds number, into re_tau_N.h5. Give
# as many array tasks, from 0, as Reynolds numbers, or only those that are to run again.
#
#     sbatch --ntasks=64 --array=0-2 jobs/reynolds.sbatch case.toml 1000 10000 100000
#
#SBATCH --job-name=fslm-reynolds
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --array=0-3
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

config=${1:?give a configuration}
shift
(($#)) || set -- 1000 5200 20000 100000
if [[ -z ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "error: this is a job array; submit it with sbatch --array=0-$(($# - 1))" >&2
    exit 2
elif ((SLURM_ARRAY_TASK_ID >= $#)); then
    echo "error: task $SLURM_ARRAY_TASK_ID has no Reynolds number; for these $#, use --array=0-$(($# - 1))" >&2
    exit 2
elif ((${SLURM_ARRAY_TASK_COUNT:-$#} < $#)); then
    echo "note: this array runs $SLURM_ARRAY_TASK_COUNT of the $# Reynolds numbers; all need --array=0-$(($# - 1))" >&2
fi
numbers=("$@")
re_tau=${numbers[SLURM_ARRAY_TASK_ID]}
run_until_done "$(count_ranks)" "$config" --set "flow.re_tau=$re_tau" --output "re_tau_$re_tau.h5"
