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
# shellcheck source=jobs/common.sh
source "${FSLM_JOBS:-${SLURM_SUBMIT_DIR:-$(dirname "$0")/..}/jobs}/common.sh" || exit 1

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
