#!/usr/bin/env bash
# Runs a command on a one-node Slurm of its own, whose arrays may have three tasks. Slurm's daemons listen on every address, so:
#     unshare --net --uts bash one-node-slurm.sh COMMAND...
set -euo pipefail
if [[ -n $(ip -o link show up) ]]; then
    echo "This needs a new network namespace." >&2
    exit 1
fi

# Without a second loopback address the daemons fail to resolve the host.
ip link set lo up
ip addr add 127.0.0.2/8 dev lo
hostname localhost

home=$(mktemp -d)
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=localhost
SlurmUser=root
AuthInfo=socket=$home/munge.sock
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MaxArraySize=3
NodeName=localhost CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES
EOF

await() {
    for _ in $(seq 600); do
        eval "$1" && return
        sleep 0.2
    done
    echo "Gave up waiting for: $1" >&2
    return 1
}
export -f await

mungekey -c -k "$home/key"
munged -F --key-file="$home/key" --socket="$home/munge.sock" --pid-file="$home/munged.pid" --seed-file="$home/seed" >"$home/munged.log" 2>&1 &
munge=$!
daemons=()
stop() {
    local code=$?
    set +e
    if ((code != 0)); then
        tail -n 20 "$home"/*.log >&2
        timeout 10 scancel --full --signal=KILL --partition=main
    fi
    ((${#daemons[@]} > 0)) && kill "${daemons[@]}" && wait "${daemons[@]}"
    kill "$munge" && wait "$munge"
    rm -rf "$home"
}
trap stop EXIT

await '[[ -S $home/munge.sock ]]'
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$home/$daemon.log" 2>&1 &
    daemons+=($!)
done
await '[[ $(timeout 5 sinfo -h -o %t) == idle ]]'
"$@"
