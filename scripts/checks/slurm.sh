#!/bin/bash
# Runs studies on a real one-node Slurm on 127.0.0.1. Needs root, a build, a C compiler, and Debian's
# slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
checks=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
chmod 755 "$work"
export SLURM_CONF=$work/cluster/slurm.conf ALLMACH_CACHE=$work/cache

finish() {
  local status=$?
  [ "$status" = 0 ] || find "$work" -name '*.log' -exec tail -n 15 {} + >&2 || true
  scancel --user=root 2>/dev/null && eventually 20 queue_is_empty || true
  bash "$checks/slurm-local.sh" stop "$work/cluster"
  rm -rf "$work"
  exit "$status"
}

allmach() { node "$checks/../../dist/bundle/allmach.js" "$@" 2>>"$work/allmach.log"; }
queue() { squeue --noheader --array --format=%i "$@"; }
queue_is_empty() { [ -z "$(queue)" ]; }
is_pending() { [ "$(queue --states=PENDING)" = "$1" ]; }

# Repeats a command until it succeeds, for at most the given seconds.
eventually() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    [ "$SECONDS" -lt "$deadline" ] || { echo "Gave up waiting for: ${*:2}" >&2; return 1; }
    sleep 0.2
  done
}

expect() {
  [ "$2" = "$3" ] || { printf 'FAILED %s\n  got      %s\n  expected %s\n' "$1" "$2" "$3" >&2; exit 1; }
  echo "ok  $1"
}

# Prints the given keys of each member of the study on standard input.
figures() {
  node -e '
    const study = JSON.parse(fs.readFileSync(0));
    const pick = (member) => process.argv.slice(1).map((key) => JSON.stringify(member[key]));
    console.log((study.members ?? study.rows).flatMap(pick).join(" "));
  ' "$@"
}

trap finish EXIT
trap 'exit 130' INT TERM HUP
bash "$checks/slurm-local.sh" start "$work/cluster" >/dev/null
odd="$work/it's a \"\$HOME\" 100%j #1"
mkdir "$odd"
cd "$odd"
allmach cases vortex >"my \$case.yaml"

sweep=(sweep "my \$case.yaml" --cells 16 --end 0.2 --limit --json)
on_slurm=(--slurm --out "$odd/sweep" --sbatch=--time=10 --sbatch '--comment=two $words')
allmach sweep vortex --cells 16 "${on_slurm[@]}" --dry-run | sh -n
expect 'a dry run submits and writes nothing' "$(queue)$(ls)" "my \$case.yaml"

allmach "${sweep[@]}" "${on_slurm[@]}" --sbatch=--clusters=misspelt >/dev/null || true
expect 'a refused job is not kept' "$(cat sweep/slurm/*)" '[]'

expect 'submitted members are pending' \
  "$(SBATCH_TIMELIMIT=99 SBATCH_OUTPUT=/dev/null allmach "${sweep[@]}" "${on_slurm[@]}" \
    --sbatch=--hold --sbatch=--quiet --sbatch=--job-name=mine --eps 0.1,0.01 | figures status)" '"pending" "pending"'
expect "the user's options beat sbatch's variables" "$(squeue --noheader --format='%l %k')" '10:00 two $words'
allmach "${sweep[@]}" "${on_slurm[@]}" --sbatch=--hold --eps 0.1,0.01 >/dev/null
expect 'queued members are not submitted again' "$(queue | xargs)" '1_0 1_1'
refusal() { allmach "$@" >/dev/null || tail -n 1 "$work/allmach.log" | grep -o 'scancel.*'; }
expect 'a local run does not overwrite them' "$(refusal "${sweep[@]}" --out sweep --overwrite)" 'scancel 1'
cp "my \$case.yaml" original.yaml
echo 'pressure_constant: 2' >>"my \$case.yaml"
expect 'an edited case does not join them' "$(refusal "${sweep[@]}" "${on_slurm[@]}" --eps 0)" 'scancel 1'
scancel 1_1
scontrol release 1_0
eventually 90 queue_is_empty
mv original.yaml "my \$case.yaml"
allmach "${sweep[@]}" "${on_slurm[@]}" --eps 0.1,0.01,0 >/dev/null
eventually 90 queue_is_empty
expect 'only the cancelled and the added member follow' "$(find sweep/slurm -name '*.log' | wc -l)" 3
keys=(status steps errors limit rho_theta_deviation_rate)
expect 'the gathered sweep equals a local one' \
  "$(allmach "${sweep[@]}" "${on_slurm[@]}" --eps 0.1,0.01,0 | figures "${keys[@]}")" \
  "$(allmach "${sweep[@]}" --out local --eps 0.1,0.01,0 | figures "${keys[@]}")"
expect 'a finished sweep submits nothing' "$(queue)" ''

converge=(converge pulses --cells 20,40,160 --json)
# Slurm hands the submitter's limit on to the tasks.
(ulimit -v 12000000 && allmach "${converge[@]}" --backend native --slurm --max-queued 2 --max-running 1 --sbatch=--hold >/dev/null)
expect 'the caps hold' "$(squeue --noheader --format=%K)" '0-1%1'
allmach "${converge[@]}" --backend wasm --slurm --max-running 1 >/dev/null
expect 'across arrays too' "$(squeue --noheader --format=%E | grep -c afterany)" 1
scontrol release "$(queue | sed -n 's/_1$//p')"
eventually 90 queue_is_empty
expect 'the gathered convergence study equals a local one' \
  "$(allmach "${converge[@]}" --slurm | figures status errors orders)" \
  "$(allmach "${converge[@]}" --out local-orders | figures status errors orders)"
expect 'each task had the back end of its submission' \
  "$(allmach "${converge[@]}" --slurm | figures backend | xargs -n 1 | sort | xargs)" 'native native wasm'

# Of three tasks, one is killed outright, one finds its initial file changed, and one finds none.
mkdir cases
for name in changed gone; do allmach run sod --cells 20 --out "cases/$name" >/dev/null; done
cp -r cases/changed cases/kept
allmach run sod --cells 20 --end 0.1 --out other >/dev/null
cat >cases/restart.yaml <<CASE
{ eps: 1, grid: { x: { from: 0, to: 1, cells: 20, boundary: wall } }, time: { end: 1e3, dt: 1e-4 }, initial: { file: kept/solution.h5 } }
CASE
doomed=(sweep cases/restart.yaml --vary 'initial.file=kept/solution.h5,changed/solution.h5,gone/solution.h5'
  --slurm --out doomed --json)
# Each task's Node notes its process, so that it can be killed as the kernel would, behind Slurm's back.
echo 'if (process.env.SLURM_ARRAY_TASK_ID === "0") require("fs").writeFileSync("victim", `${process.pid}`);' >note.cjs
NODE_OPTIONS='--require ./note.cjs' allmach "${doomed[@]}" --sbatch=--hold >/dev/null
job=$(squeue --noheader --format=%F)
expect 'a task asks for the memory that it needs' "$(squeue --noheader --format=%m)" 545M
mv cases/gone cases/away
cp other/solution.h5 cases/changed
scontrol release "$job"
eventually 90 compgen -G 'doomed/*kept*/*' >/dev/null
kill -KILL "$(cat victim)"
eventually 90 queue_is_empty
mv cases/away cases/gone
cp cases/kept/solution.h5 cases/changed
causes=$(allmach "${doomed[@]}" | figures status error log || true)
expect 'dead tasks are failed, with their causes and logs' \
  "$(grep -oE '"failed"|died|has changed|no file|[0-9]\.log' <<<"$causes" | tr -d '"' | xargs)" \
  'failed died 0.log failed has changed 1.log failed no file 2.log'
expect 'and are not submitted again' "$(queue)" ''
allmach "${doomed[@]}" --retry --sbatch=--hold >/dev/null
expect 'until they are retried' "$(queue | wc -l)" 3
scancel --user=root

# The signal is the one that Slurm sends before a task's time limit.
long=(sweep vortex --cells 64 --dt 1e-3 --end 30 --checkpoint-every 0.2 --json)
member=long/eps=0.01_cells=64x64
allmach "${long[@]}" --eps 0.01 --slurm --out long >/dev/null
task=$(queue)
eventually 90 compgen -G "$member/checkpoint/state*" >/dev/null
scancel --batch --signal=USR2 "$task"
eventually 90 is_pending "$task"
expect 'a task near its time limit stops and requeues itself' \
  "$(node -p 'JSON.parse(fs.readFileSync(0)).status' <"$member/summary.json")" stopped
allmach "${long[@]}" --eps 0.01 --slurm --out long >/dev/null
expect 'a requeued task is not submitted again' "$(queue)" "$task"
# Slurm would hold it back for two minutes.
scontrol update JobId="$task" StartTime=now
eventually 300 queue_is_empty
expect 'it resumes' "$(grep -c Resuming "long/slurm/$task.log")" 1
expect 'and ends as an unbroken run does' \
  "$(allmach "${long[@]}" --eps 0.01 --slurm --out long | figures status steps errors)" \
  "$(allmach "${long[@]}" --eps 0.01 --out unbroken | figures status steps errors)"

# The manual's job for one run across ranks, on the one node that there is. The signal is that before a time limit.
sed -n '/title="job.sh"/,/^```$/p' "$checks/../../docs/mpi.md" | sed '1d;$d' >job.sh
mkdir "$work/bin"
ln -s "$checks/../../dist/bundle/allmach.js" "$work/bin/allmach"
spread=(vortex --cells 16 --dt 1e-3 --set output.every=0.5 --checkpoint-every 0.2 --backend wasm)
submit() {
  PATH=$work/bin:$PATH MPICC=mpicc.openmpi sbatch --parsable --nodes=1 --ntasks-per-node=2 --cpus-per-task=1 \
    --output="$work/ranks.log" --open-mode=append job.sh "${spread[@]}" --out ranks "$@"
}
summary() { node -p "const s = JSON.parse(fs.readFileSync(0)); $2" <"$1/summary.json"; }
job=$(submit --end 1e4)
eventually 90 compgen -G 'ranks/checkpoint/state*' >/dev/null
scancel --signal=USR1 "$job"
eventually 90 queue_is_empty
expect 'two ranks stop on the warning' "$(summary ranks 's.status + s.ranks')" stopped2
end=$(summary ranks 'Math.floor(2 * s.time + 1) / 2')
submit --end "$end" >/dev/null
eventually 90 queue_is_empty
allmach run "${spread[@]}" --end "$end" --out one-process >/dev/null
expect 'they resume, and end as one process does' \
  "$(grep -c Resuming "$work/ranks.log") $(summary ranks 'JSON.stringify([s.status, s.steps, s.errors])')" \
  "1 $(summary one-process 'JSON.stringify([s.status, s.steps, s.errors])')"
