#!/bin/bash
# Runs one case on two hosts over TCP, with Open MPI and with MPICH, and compares it with one process. The hosts are
# network namespaces with names of their own, joined by one cable. Needs root, a build, iproute2 and h5py.
# Usage: mpi-hosts.sh [arguments of allmach run]
set -euo pipefail
allmach=(node "$(dirname "$(realpath "$0")")/../../dist/bundle/allmach.js")
[ $# -gt 0 ] || set -- bubble-3d --cells 12 --end 20 --backend wasm
work=$(mktemp -d)
hosts=("allmach-a$$" "allmach-b$$")
trap 'for host in "${hosts[@]}"; do ip netns delete "$host" 2>/dev/null || true; done; rm -rf "$work"' EXIT
cd "$work"

for host in "${hosts[@]}"; do ip netns add "$host"; done
ip link add cable netns "${hosts[0]}" type veth peer name cable netns "${hosts[1]}"
for index in 0 1; do
  ip -n "${hosts[index]}" address add "10.99.0.$((index + 1))/24" dev cable
  for link in lo cable; do ip -n "${hosts[index]}" link set "$link" up; done
  echo "10.99.0.$((index + 1)) ${hosts[index]}" >>hosts
done
echo '127.0.0.1 localhost' >>hosts

# It stands in for ssh.
cat >enter <<ENTER
#!/bin/bash
while [[ \$1 == -* ]]; do shift; done
exec ip netns exec "\$1" unshare --uts --ipc bash -c 'hostname "\$0" && mount --bind "$work/hosts" /etc/hosts && eval "\$*"' "\$@"
ENTER
chmod +x enter
on_first() { ./enter "${hosts[0]}" "$(printf '%q ' "$@")"; }
received() { ip netns exec "${hosts[1]}" cat /sys/class/net/cable/statistics/rx_bytes; }

"${allmach[@]}" run "$@" --out alone >/dev/null
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 UCX_TLS=tcp,self UCX_NET_DEVICES=cable
list="${hosts[0]},${hosts[1]}"
for mpi in openmpi mpich; do
  case $mpi in
    openmpi) flags=(--host "$list" --bind-to none --mca plm_rsh_agent "$work/enter" --mca pml ob1 --mca btl tcp,self) ;;
    mpich) flags=(-hosts "$list" -launcher ssh -launcher-exec "$work/enter") ;;
  esac
  before=$(received)
  MPICC=mpicc.$mpi on_first "mpirun.$mpi" -n 2 "${flags[@]}" "${allmach[@]}" run "$@" --out "$mpi" --mpi --threads 1 >/dev/null
  /usr/bin/python3 - "$mpi" "$(($(received) - before))" <<'CHECK'
import json, sys, h5py
mpi, carried = sys.argv[1], int(sys.argv[2])
def content(folder):
    found = {}
    with h5py.File(f'{folder}/solution.h5') as file:
        file.visititems(lambda name, item: found.update({name: item[()].tobytes()}) if isinstance(item, h5py.Dataset) else None)
    return found
summary = json.load(open(f'{mpi}/summary.json'))
assert content(mpi) == content('alone'), 'the results differ'
# The summary tells of the busier rank.
assert carried > summary['steps'] * summary['traffic']['bytes'] / 2, 'the planes did not cross the cable'
print(f"ok  {mpi} on two hosts: the same bits, {summary['stepping_seconds']:.2f} s of stepping, {carried / 1e6:.1f} MB over the cable")
CHECK
done
