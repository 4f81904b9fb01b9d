#!/usr/bin/env bash
# Runs fslm across four hosts made of namespaces: on nodes that agree, on nodes that do not, and
# under a SLURM that loses a node. It needs root, and takes a few minutes.
# shellcheck source=scripts/setup.sh
source "$(dirname "$0")/setup.sh"
if ((EUID != 0)) || ! unshare --net --uts --ipc --mount --pid --fork --mount-proc true 2>/dev/null; then
    echo "skipped: the tests on several hosts, which need root and namespaces"
    exit 0
fi
install_packages slurm-wlm munge iproute2 libfaketime strace

project=$PWD
SHARED=$(mktemp -d)
export SHARED
chmod 755 "$SHARED"
compile_slow_waves "$SHARED"
cd "$SHARED"
mkdir bin
cp "$project/target/release/fslm" bin
cp -r "$project/jobs" "$project/configs/data" "$project/tests/data/"{series.h5,snapshots} .
nodes() { "$project/scripts/nodes.sh" "$@"; }

clean_up() {
    local status=$? failed=$BASH_COMMAND
    ((status == 0)) || tail -n 30 ./*.out .nodes/slurmctld.log >&2 || true
    ((status == 0)) || echo "error: the test on several hosts stopped at: $failed" >&2
    nodes down
    cd / && rm -rf "$SHARED"
}
trap clean_up EXIT
nodes up 4

# across HOSTS ARGUMENT...: runs fslm on those hosts, into last.out. A hang fails the test.
across() { nodes head timeout 120 mpirun -H "$1" fslm "${@:2}" >last.out 2>&1; }
# refused WORDS HOSTS ARGUMENT...: the same, which must end with status 2 and those words.
refused() {
    local status=0
    across "${@:2}" || status=$?
    ((status == 2)) && grep "^error: .*$1" last.out
}
# h5diff alone would take two NaNs, or two zeros, of different bits for the same.
same_bytes() {
    python -c '
import sys, h5py
one, other = map(h5py.File, sys.argv[1:])
names = [name for name, item in one.items() if isinstance(item, h5py.Dataset)]
assert len(names) > 5 and list(one) == list(other)
for name in names:
    assert one[name][()].tobytes() == other[name][()].tobytes(), name' "$@"
}

cat >case.toml <<'EOF'
flow.profiles = ["data/re180_profile.csv"]
spod.file = "data/re180_spod.h5"
output.ny = 33
[grid]
alpha = [1, 2, 3]
beta = [2.75, 5.5, 8.25, 11, 13.75, 16.5]
c_plus = { from = 8, to = 17, points = 60 }
EOF
printf 'flow.re_tau = 180\nspectra.y_plus = [5, 15, 100]\n' >spectra.toml
printf 'input.series = "series.h5"\nspod = { n_fft = 256, overlap = 192 }\n' >series.toml
cat >snapshots.toml <<'EOF'
input = { snapshots = "snapshots/u*.nc", base_flow = "snapshots/Ubase.asc", nu = 3.5714e-4 }
spod = { n_fft = 4, overlap = 2 }
EOF
commands=("run case.toml" "spectra spectra.toml" "spod series.toml" "spod snapshots.toml")

echo "Four hosts, with mixed instruction sets and clocks that are days apart, give the same bytes"
clock=$(echo /usr/lib/*/faketime/libfaketime.so.1)
echo "export FSLM_SIMD=portable" >.nodes/n2.env
echo "export LD_PRELOAD=$clock FAKETIME=+3d FAKETIME_DONT_FAKE_MONOTONIC=1" >.nodes/n3.env
echo "export LD_PRELOAD=$clock FAKETIME=-5d FAKETIME_DONT_FAKE_MONOTONIC=1 FSLM_SIMD=avx2" >.nodes/n4.env
for command in "${commands[@]}"; do
    read -ra words <<<"$command"
    fslm "${words[@]}" --set output.file=alone.h5 --overwrite >last.out 2>&1
    across n1,n2:2,n3,n4 "${words[@]}" --set output.file=together.h5 --overwrite
    same_bytes alone.h5 together.h5
done
rm .nodes/*.env

echo "An output in a node's own folder"
for command in "${commands[@]}"; do
    read -ra words <<<"$command"
    refused "/tmp/out.h5: host n2 does not see" n1,n2 "${words[@]}" --set output.file=/tmp/out.h5
    [[ -z $(nodes on n1 find /tmp -name 'out.h5*') ]]
done

echo "An unfinished result, copied to each node"
fslm run case.toml --output begun.h5 --time-limit 0s >last.out 2>&1 || (($? == 75))
for host in n1 n2; do nodes on $host cp begun.h5 /tmp; done
refused "host n2 does not see" n1,n2 run case.toml --resume --output /tmp/begun.h5
nodes on n1 cmp begun.h5 /tmp/begun.h5

echo "An input on one node alone, one that differs between them, and true copies"
local_spod=(run case.toml --set spod.file=/tmp/spod.h5 --output together.h5 --overwrite)
cp together.h5 before.h5
nodes on n1 cp -p data/re180_spod.h5 /tmp/spod.h5
refused "/tmp/spod.h5: host n2 does not see it" n1,n2 "${local_spod[@]}"
# The other file has the same size and date.
cp data/re180_spod.h5 other.h5
python -c 'import h5py; h5py.File("other.h5", "r+")["mode"][2, 3, 40, 0, 0, 9] = 1'
touch -r data/re180_spod.h5 other.h5
nodes on n2 cp -p other.h5 /tmp/spod.h5
refused "/tmp/spod.h5: differs between host n2 and host n1" n1,n2 "${local_spod[@]}"
cmp before.h5 together.h5
nodes on n2 cp data/re180_spod.h5 /tmp/spod.h5
across n1,n2 "${local_spod[@]}"

echo "A copy is read once on each node for its checksum, and a shared file not at all"
whole_readings() {
    nodes head timeout 120 mpirun -H n1:3,n2:3 strace -y -e trace=read fslm "$@" --time-limit 0s >last.out 2>&1 || (($? == 75))
    grep -c 'spod.h5>, "", 1048576) *= 0' last.out
}
# Rank 0 reads it for the result's own record, and again if there is a copy to compare with.
(($(whole_readings "${local_spod[@]}") == 3))
(($(whole_readings run case.toml --output together.h5 --overwrite) == 1))

echo "Rank 0 reads the result's metadata for all"
# shellcheck disable=SC2016
nodes head timeout 120 mpirun -H n1,n2 bash -c 'strace -y -e trace=pread64,preadv -o "reads.$HOSTNAME" \
    fslm run case.toml --output begun.h5 --resume --time-limit 0s' >last.out 2>&1 || (($? == 75))
(($(grep -c begun.h5 reads.n1) > 50 && $(grep -c begun.h5 reads.n2) < 10))

echo "A record that differs between the nodes"
local_snapshots=(spod snapshots.toml --set 'input.snapshots=/tmp/snapshots/u*.nc' --overwrite)
for host in n1 n2; do nodes on $host cp -r series.h5 snapshots /tmp; done
across n1,n2 "${local_snapshots[@]}"
snapshots=(snapshots/u*.nc)
nodes on n2 bash -c "for file in /tmp/snapshots/u*.nc; do cp ${snapshots[0]} \$file; done; echo >>/tmp/series.h5"
refused "nc: differs between host n2 and host n1" n1,n2 "${local_snapshots[@]}"
refused "series.h5: differs between" n1,n2 spod series.toml --set input.series=/tmp/series.h5 --overwrite

echo "Another build on one node"
commit=$(fslm --version | sed 's/.*(\(.*\))/\1/')
mkdir other
sed "s/$commit/${commit//?/0}/g" bin/fslm >other/fslm
chmod +x other/fslm
echo "export PATH=$SHARED/other:\$PATH" >.nodes/n3.env
for command in "${commands[@]}"; do
    read -ra words <<<"$command"
    refused "host n3 runs .*(000.* host n1 runs .*($commit)" n1,n2,n3 "${words[@]}" --overwrite
done
rm .nodes/n3.env

echo "A campaign that loses a node is requeued, goes on with fewer, and has the bytes of one rank"
long=(case.toml --set grid.c_plus.points=200)
fslm run "${long[@]}" --output alone.h5 --overwrite >last.out 2>&1
nodes slurm
job_shows() { [[ $(nodes head scontrol show job "$job") == *"$1"* ]]; }
all_are_idle() { [[ $(nodes head sinfo --noheader --format %t) == idle ]]; }
# SLURM would hold a requeued job for two minutes.
is_released() {
    ! has_completed || exit 1
    job_shows JobState=PENDING && rm -f slow && sleep 2 && nodes head scontrol update "JobId=$job" StartTime=now
}
has_completed() {
    ! job_shows JobState=FAILED || { echo "error: job $job has failed" >&2; exit 1; }
    job_shows JobState=COMPLETED
}
# A launcher that gives up on a lost node before SLURM does.
cat >bin/hasty_mpirun <<EOF
#!/bin/sh
[ -e $SHARED/.nodes/n3.pid ] || exec mpirun "\$@"
mpirun "\$@" &
while [ -e $SHARED/.nodes/n3.pid ]; do sleep 0.1; done
kill \$!
exit 1
EOF
chmod +x bin/hasty_mpirun
for launcher in mpirun "srun --mpi=pmix" hasty_mpirun; do
    wait_for all_are_idle
    rm -f stopped.h5
    # The waves are slow until the job is resumed, so that there is time to lose a node.
    touch slow
    job=$(FSLM_LAUNCHER=$launcher nodes head env "LD_PRELOAD=$SHARED/slow_waves.so" "SLOW_WHILE=$SHARED/slow" sbatch --parsable --nodes 3-4 --ntasks-per-node 1 \
        jobs/sweep.sbatch "${long[@]}" --output stopped.h5)
    wait_for grep -qs 'waves/s' "slurm-$job.out"
    nodes kill n3
    wait_for is_released
    wait_for has_completed
    grep 'resuming, with [1-9]' "slurm-$job.out"
    grep 'solved .* on 3 ranks' "slurm-$job.out"
    same_bytes alone.h5 stopped.h5
    nodes boot n3
    nodes head bash .nodes/nodes.sh on n3 sh -c 'mkdir /tmp/spool && slurmd -c'
    echo "That holds with $launcher"
done

echo "A job that exports nothing, submitted from another folder"
wait_for all_are_idle
mkdir elsewhere
nodes head env | grep '^OMPI_\|^PATH=\|^SLURM_CONF=' | sed 's/^/export /' >jobs/settings.sh
{ echo "source $SHARED/jobs/settings.sh; FSLM_LAUNCHER='srun --mpi=pmix'"; cat "$project/jobs/site.sh"; } >jobs/site.sh
job=$(cd elsewhere && nodes head sbatch --parsable --export=NONE --nodes 2 --output ../none.out ../jobs/sweep.sbatch ../case.toml)
wait_for has_completed
grep 'solved 1080 waves .* on 2 ranks' none.out
echo "The test on several hosts passes"
