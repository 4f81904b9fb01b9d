# shellcheck shell=bash
# What the job scripts share: running fslm so that the job requeues itself until the file is done.
set -euo pipefail
if [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "error: $0 is a SLURM job; submit it with sbatch, or run fslm under mpirun yourself" >&2
    exit 2
fi

# Lmod and conda do not work under `set -eu`, so only a command of site.sh itself stops the job.
site=$(dirname "${BASH_SOURCE[0]}")/site.sh
stop_if_in_site() {
    [[ $2 == "$site" ]] || return 0
    echo "error: $site, line $3: the command ended with status $1; mend it there" >&2
    exit 2
}
set +euo pipefail
trap 'stop_if_in_site $? "${BASH_SOURCE[0]}" $LINENO' ERR
# shellcheck source=jobs/site.sh
source "$site"
trap - ERR
set -euo pipefail
# Under `sbatch --export=NONE`, srun would withhold from the ranks what site.sh has just set.
export SLURM_EXPORT_ENV=ALL
for program in "$FSLM" "${FSLM_LAUNCHER%% *}"; do
    command -v "$program" >/dev/null && continue
    echo "error: $program is not found; load its module, or give its path, in $site" >&2
    exit 2
done

# Two mpiruns that start together on a node, as the tasks of an array do, can remove the scratch
# folder that they share from under each other. So each job has its own, which Open MPI makes.
export OMPI_MCA_orte_tmpdir_base=${OMPI_MCA_orte_tmpdir_base:-${TMPDIR:-/tmp}}/fslm.$UID.$SLURM_JOB_ID
export PRTE_MCA_prte_tmpdir_base=${PRTE_MCA_prte_tmpdir_base:-$OMPI_MCA_orte_tmpdir_base}

# SLURM sends USR1 to this shell alone, shortly before the time limit, and TERM to end the job. Not
# every launcher passes a signal on, so the ranks are told by a file.
stop_file=$PWD/.fslm-stop.$SLURM_JOB_ID.${SLURM_RESTART_COUNT:-0}
job=${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}
trap 'touch "$stop_file" || true' USR1 TERM
trap 'rm -f "$stop_file"; rmdir "$OMPI_MCA_orte_tmpdir_base" 2>/dev/null || true' EXIT

# The ranks that were asked for. Some versions of SLURM set no SLURM_NTASKS for --ntasks-per-node.
count_ranks() {
    local ranks=0 group groups
    IFS=, read -ra groups <<<"${SLURM_TASKS_PER_NODE:-${SLURM_NTASKS_PER_NODE:-1}(x${SLURM_JOB_NUM_NODES:-1})}"
    for group in "${groups[@]}"; do
        [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] && ((ranks += BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
    done
    echo "${SLURM_NTASKS:-$ranks}"
}

# What SLURM says of the job, with its times as dates, whatever format the user prefers.
show_job() { SLURM_TIME_FORMAT=standard scontrol show job "$job" 2>/dev/null || true; }

# Whether SLURM has requeued the job, or ended it other than by preemption, which sends the same
# signal. PreemptTime is set when a grace time starts, and again when preemption ends the job. So a
# job that ends at another time was cancelled during its grace time.
is_over() {
    local state preempted
    state=$(show_job)
    [[ $state =~ JobState=(CANCELLED|PENDING|REQUEUE) ]] && return 0
    [[ $state =~ JobState=COMPLETING ]] || return 1
    [[ $state =~ PreemptTime=([0-9][^[:space:]]*) ]] || return 0
    preempted=${BASH_REMATCH[1]}
    [[ $state =~ EndTime=([0-9][^[:space:]]*) && ${BASH_REMATCH[1]} != "$preempted" ]]
}

all_nodes_answer() {
    local nodes=$SLURM_JOB_NUM_NODES
    timeout 60 srun --mpi=none --nodes "$nodes" --ntasks "$nodes" --ntasks-per-node 1 true
}
can_ask_nodes=false
if ((${SLURM_JOB_NUM_NODES:-1} > 1)) && all_nodes_answer 2>/dev/null; then can_ask_nodes=true; fi

# A launcher may see that a node is gone before SLURM does, which would then not requeue the job.
has_lost_a_node() { "$can_ask_nodes" && ! all_nodes_answer; }

requeue() {
    if is_over; then
        echo "Stopped early: SLURM has ended or requeued job $job"
    elif ((${SLURM_RESTART_COUNT:-0} >= FSLM_MAX_REQUEUES)); then
        echo "Still unfinished after $FSLM_MAX_REQUEUES requeues; submit the job again, and it will resume" >&2
    else
        echo "Stopped early with status $1; requeueing job $job"
        scontrol requeue "$job" ||
            echo "The job cannot be requeued here; submit it again with the same arguments, and it will resume" >&2
    fi
}

# run_until_done RANKS ARGUMENTS...: returns when `fslm run --resume ARGUMENTS` is complete.
# FSLM_COMMAND names another command than `run`.
run_until_done() {
    local ranks=$1 status=75 launcher pid
    shift
    read -ra launcher <<<"$FSLM_LAUNCHER"
    if [[ ! -e $stop_file ]]; then
        "${launcher[@]}" -n "$ranks" "$FSLM" "${FSLM_COMMAND:-run}" --resume --stop-file "$stop_file" "$@" &
        pid=$!
        # A signal interrupts `wait`, so wait until the launcher is gone, and then ask again.
        while kill -0 "$pid" 2>/dev/null; do wait "$pid" || true; done
        wait "$pid" && status=0 || status=$?
    fi
    ((status != 0)) || return 0

    # A launcher that is signalled itself ends with a status of its own, which loses nothing.
    ((status != 2)) || exit 2
    if [[ $status == 75 || -e $stop_file || $(show_job) =~ PreemptTime=[0-9] ]] || has_lost_a_node; then
        requeue "$status"
        exit 75
    fi
    exit "$status"
}
