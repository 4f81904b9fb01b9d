#!/usr/bin/env bash
# Runs one sweep on all the job's ranks and on half of them, and fails unless the files agree.
#
#     sbatch --ntasks=8 jobs/reproduce.sbatch case.toml [--set KEY=VALUE]...
#
#SBATCH --job-name=fslm-reproduce
#SBATCH --mincpus=2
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

all=$(count_ranks)
if ((all < 2)); then
    echo "error: two rank counts need --ntasks=2 or more" >&2
    exit 2
fi
files=()
for ranks in "$all" $((all / 2)); do
    files+=("reproduce_${SLURM_JOB_ID}_$ranks.h5")
    run_until_done "$ranks" "${@:?give a configuration}" --output "${files[-1]}"
done
h5diff "${files[@]}"
echo "${files[0]} and ${files[1]} are identical"
