#!/bin/bash
# Installs the packed tarball, and this repository's last commit by its git URL, each into an empty project
# outside the checkout. In both, the command and the library must run, and the types must pass a strict tsc.
# A clone must also run after `npm ci --omit=dev`.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export npm_config_audit=false npm_config_fund=false npm_config_prefer_offline=true npm_config_loglevel=error

fail() {
  echo "install check failed: $1" >&2
  exit 1
}

write_program() {
  cat > use.ts <<'EOF'
import { type CaseDefinition, converge, InputError, readResult, run, sweep } from 'allmach';

function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(`Wrong: ${what}`);
}

const wave: CaseDefinition = {
  eps: 1e-3,
  grid: { x: { from: 0, to: 1, cells: 32 } },
  initial: { rho: (x) => 2 + Math.sin(2 * Math.PI * x), p2: 0, u: 1 },
  time: { end: 0.1 },
};
const summary = await run(wave, { out: 'wave', threads: 2 });
const result = await readResult(summary.dir);
const rho: Float64Array = result.field('rho');
result.close();
check(Math.abs(rho.reduce((sum, value) => sum + value) / 32 - 2) < 1e-12, 'the mass of a run');

const { members } = await sweep('vortex', { eps: [0.1, 0], cells: [16], out: 'sweep' });
check(members.filter(({ status }) => status === 'done').length === 2, 'the members of a sweep');

const { rows } = await converge('smooth-vortex', { cells: [16, 32], out: 'converge' });
check(rows[1].errors.rho!.l1 < rows[0].errors.rho!.l1 / 2, 'the errors under refinement');

// @ts-expect-error The types must know the keys of a case.
const refusal = await run({ ...wave, gama: 2 }).catch((error: unknown) => error);
check(refusal instanceof InputError, 'the error for an unknown key');
EOF
}

# The arguments go to `npm install`.
try_install() {
  cd "$(mktemp -d "$scratch/my project.XXXX")"
  echo '{ "private": true, "type": "module" }' > package.json
  npm install "$@"
  for compiler in rolldown typescript node-gyp; do
    [ ! -e "node_modules/$compiler" ] || fail "$compiler was installed with the package"
  done

  npx --no allmach cases vortex > mine.yaml
  npx --no allmach run mine.yaml --cells 32 --threads 2 --out mine
  npx --no allmach plot mine
  [ -s mine/solution.h5 ] || fail 'the run wrote no solution.h5'
  compgen -G 'mine/figures/*.png' > /dev/null || fail 'plot drew no figure'
  node --input-type=commonjs -e 'require("allmach/case.schema.json").properties.eps.description'

  write_program
  "$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2022 use.ts
  node use.js
}

echo '== From the tarball, with no install scripts'
(cd "$checkout" && npm pack --pack-destination "$scratch" > /dev/null)
try_install --ignore-scripts "$scratch"/allmach-*.tgz

echo '== From the git URL'
git init --quiet --bare --initial-branch checked "$scratch/allmach.git"
git -C "$scratch/allmach.git" fetch --quiet --depth 1 "$checkout" HEAD:refs/heads/checked
try_install "git+file://$scratch/allmach.git"

echo '== In a clone, without the development tools'
git clone --quiet "$scratch/allmach.git" "$scratch/clone"
cd "$scratch/clone"
npm ci --omit=dev
[ ! -e node_modules/typescript ] || fail 'typescript was installed with --omit=dev'
npx --no allmach run sod --cells 20

echo 'All three installs work.'
