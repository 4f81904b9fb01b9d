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
# shellcheck source=jobs/common.sh
source "${FSLM_JOBS:-${SLURM_SUBMIT_DIR:-$(dirname "$0")/..}/jobs}/common.sh" || exit 1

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
