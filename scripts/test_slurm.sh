#!/usr/bin/env bash
# Starts a private SLURM on the loopback interface, submits every job script with both launchers,
# has jobs signalled, preempted, cancelled and requeued, and stops the daemons. It needs root, and
# takes a few minutes.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
((EUID == 0)) || { echo "skipped: the SLURM test, since its daemons need root"; exit 0; }
install_packages slurm-wlm munge
# shellcheck source=jobs/site.sh
source jobs/site.sh

scratch=$(mktemp -d)
chmod 755 "$scratch"
compile_slow_waves "$scratch"
cd "$scratch"
mkdir munge state spool
export SLURM_CONF=$scratch/slurm.conf OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo

stop_daemons() {
    local status=$? failed=$BASH_COMMAND file pid
    ((status == 0)) || tail -n 30 ./*.out ./*.log >&2 || true
    ((status == 0)) || echo "error: the SLURM test stopped at: $failed" >&2
    timeout 10 scancel --user root 2>/dev/null || true
    for file in slurmd.pid slurmctld.pid munge/pid; do
        pid=$(cat "$file" 2>/dev/null) || continue
        kill "$pid" 2>/dev/null || continue
        for _ in {1..50}; do [[ -e $file ]] && sleep 0.1; done
    done
    cd / && rm -rf "$scratch"
}
trap stop_daemons EXIT

job_shows() { [[ $(scontrol show job "$1") == *"$2"* ]]; }
has_ended() { [[ -z $(squeue --noheader --jobs "$1") ]]; }
node_is_idle() { [[ $(sinfo --noheader --format %t) == idle ]]; }
expect_success() {
    local states
    wait_for has_ended "$1"
    states=$(scontrol show job "$1" | grep -o 'JobState=[A-Z_]*' | sort -u)
    [[ $states == JobState=COMPLETED ]] || { echo "error: job $1 ended with $states" >&2; exit 1; }
}
# Starts a requeued job without SLURM's wait of two minutes. slurmd fails a job whose credential is
# not newer, in whole seconds, than the one that the requeue revoked, so the clock must move on first.
release() {
    wait_for job_shows "$1" JobState=PENDING
    sleep 2
    scontrol update "JobId=$1" StartTime=now
}

host=$(hostname -s)
read -r controller_port node_port < <(python -c '
import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(s.getsockname()[1] for s in sockets))')
cat >slurm.conf <<EOF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge/socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
SlurmctldLogFile=$scratch/slurmctld.log
SlurmdLogFile=$scratch/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
NodeName=$host NodeAddr=127.0.0.1 CPUs=8
PartitionName=debug Nodes=$host Default=YES State=UP PriorityTier=1
PartitionName=graceful Nodes=$host State=UP PriorityTier=1 GraceTime=600
PartitionName=urgent Nodes=$host State=UP PriorityTier=2 PreemptMode=OFF
EOF
mungekey --create --keyfile munge/key
munged --key-file "$scratch/munge/key" --socket "$scratch/munge/socket" --pid-file "$scratch/munge/pid" \
    --log-file "$scratch/munged.log" --seed-file "$scratch/munge/seed"
slurmctld -c
slurmd -c
wait_for node_is_idle

fslm init >case.toml
long=(--set 'grid.c_plus={from=8,to=20,points=50}' --set output.ny=33)
mpirun -n 2 fslm run case.toml "${long[@]}" --output unbroken.h5 >unbroken.out 2>&1

# start_sweep SBATCH_OPTION...: submits the long sweep as $job, and waits for its first round. Its waves are slow
# until it is resumed, so that there is time to stop it.
start_sweep() {
    rm -f stopped.h5
    touch slow
    job=$(LD_PRELOAD=$scratch/slow_waves.so SLOW_WHILE=$scratch/slow \
        sbatch --parsable "$@" "$FSLM_JOBS/sweep.sbatch" case.toml "${long[@]}" --output stopped.h5)
    wait_for grep -qs 'waves/s' "slurm-$job.out"
}
expect_resumed() {
    wait_for job_shows "$job" JobState=PENDING
    rm slow
    release "$job"
    expect_success "$job"
    grep 'requeueing job' "slurm-$job.out"
    grep 'resuming' "slurm-$job.out"
    h5diff unbroken.h5 stopped.h5
}

# A launcher that is a shell script, as Intel MPI's is, and passes no signal on.
printf '#!/bin/sh\ntrap : USR1\nmpirun "$@"\n' >deaf_mpirun
chmod +x deaf_mpirun

for FSLM_LAUNCHER in "$scratch/deaf_mpirun" "srun --mpi=pmix"; do
    start_sweep --ntasks 2
    scancel --batch --signal USR1 "$job"
    expect_resumed
    grep 'Stopped early with status 75' "slurm-$job.out"

    rm -f re_tau_*.h5
    job=$(sbatch --parsable --ntasks 2 --array 0-1 "$FSLM_JOBS/reynolds.sbatch" case.toml 550 20000)
    expect_success "$job"
    fslm info re_tau_550.h5 | grep 'Re_tau = 550'
    fslm info re_tau_20000.h5 | grep 'Re_tau = 20000'

    job=$(sbatch --parsable --ntasks 3 "$FSLM_JOBS/reproduce.sbatch" case.toml)
    expect_success "$job"
    grep 'are identical' "slurm-$job.out"
    echo "Every job script works with $FSLM_LAUNCHER"
done
FSLM_LAUNCHER=mpirun

echo "Spectra"
printf 'flow.re_tau = 180\nspectra.y_plus = 15\n' >spectra.toml
expect_success "$(sbatch --parsable --ntasks 2 "$FSLM_JOBS/spectra.sbatch" spectra.toml)"
fslm spectra spectra.toml --output alone.h5 >alone.out 2>&1
h5diff alone.h5 spectra.h5

echo "The manual's campaign"
(mkdir manual && cd manual && python "$FSLM_JOBS/../scripts/manual.py" "$FSLM_JOBS/../docs/first-campaign.md" >page.md)
grep 'Results are in re_tau_20000.h5' manual/slurm-*_2.out

echo "One task of an array, submitted again"
rm re_tau_*.h5
expect_success "$(sbatch --parsable --array 1 "$FSLM_JOBS/reynolds.sbatch" case.toml 550 20000 1e5)"
[[ $(echo re_tau_*.h5) == re_tau_20000.h5 ]]

echo "Ranks given for each node"
job=$(sbatch --parsable --nodes 1 --ntasks-per-node 5 "$FSLM_JOBS/sweep.sbatch" case.toml --output five.h5)
expect_success "$job"
grep 'on 5 ranks' "slurm-$job.out"

echo "Preemption, with times in the user's own format"
SLURM_TIME_FORMAT='at %H' start_sweep --ntasks 2
sbatch --partition urgent --ntasks 8 --wrap true
wait_for grep -qs 'requeueing' "slurm-$job.out"
expect_resumed

echo "A cancelled job stays so"
start_sweep --ntasks 2
scancel "$job"
wait_for has_ended "$job"
job_shows "$job" JobState=CANCELLED

echo "So does one that is cancelled during its grace time"
was_preempted() { [[ $(scontrol show job "$1") =~ PreemptTime=[0-9] ]]; }
start_sweep --ntasks 2 --partition graceful
sbatch --partition urgent --ntasks 8 --wrap true
wait_for was_preempted "$job"
sleep 2
scancel "$job"
wait_for has_ended "$job"
job_shows "$job" JobState=CANCELLED
grep 'SLURM has ended' "slurm-$job.out"

echo "A forbidden requeue"
start_sweep --ntasks 2 --no-requeue
scancel --batch --signal USR1 "$job"
wait_for has_ended "$job"
job_shows "$job" ExitCode=75:0
grep 'submit it again' "slurm-$job.out"
expect_success "$(sbatch --parsable --ntasks 2 "$FSLM_JOBS/sweep.sbatch" case.toml "${long[@]}" --output stopped.h5)"
h5diff unbroken.h5 stopped.h5
echo "The SLURM test passes"
