#!/usr/bin/env node
// Runs the inputs of tests/faults from the command line, at full size, on both back ends.
// Needs a build and a C compiler. Usage: node scripts/checks/faults.js [INPUT...]
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';
import { sameBits, told } from '../../dist/scripts/faults/findings.js';
import { storedIn } from '../../dist/scripts/faults/outcome.js';
import { measureRow, ROWS, STAGED } from '../../dist/scripts/faults/rows.js';
import { launch, scratch } from './launch.js';

/** A run that takes longer would never end. */
const PATIENCE_MS = 300_000;

const chosen = process.argv.slice(2);
const unknown = chosen.find((name) => !ROWS.some(({ input }) => input === name));
if (unknown) throw new Error(`There is no input named ${unknown}.`);

async function command(source, set, backend) {
  const out = join(scratch, 'run');
  const keys = Object.entries(set).flatMap(([key, value]) => [
    '--set',
    `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
  ]);
  const child = launch(['run', source, ...keys, '--backend', backend, '--out', out]);
  const timer = setTimeout(() => child.kill('SIGINT'), PATIENCE_MS);
  const { status, json, stderr } = await child.finished;
  clearTimeout(timer);
  const stored = await storedIn(out);
  rmSync(out, { recursive: true, force: true });
  const failed = status === 1 || status === 2;
  return failed ? { ...stored, error: json.error ?? stderr.trim() } : { ...stored, summary: json };
}

/** The row's findings on native code, and whether WebAssembly gave the same in each of its runs. */
async function findingsOf(row, scheme) {
  const comparisons = [];
  async function onBoth(source, set) {
    const [wasm, native] = [await command(source, set, 'wasm'), await command(source, set, 'native')];
    const bits = sameBits('the back ends', wasm, native);
    const ends = [wasm, native].map(
      ({ summary, error }) => error ?? [summary.status, ...summary.warnings].join(' '),
    );
    comparisons.push(ends[0] === ends[1] ? bits : { ...bits, measured: ends.join(' | '), holds: false });
    return native;
  }
  const findings = await measureRow(row, scheme, onBoth, false).catch(({ message }) => [
    { what: 'the run', measured: message, right: 'done', holds: false },
  ]);
  const worst = comparisons.find(({ holds }) => !holds) ?? comparisons[0];
  return worst ? [...findings, worst] : findings;
}

let wrong = 0;
for (const row of ROWS.filter(({ input }) => chosen.length === 0 || chosen.includes(input))) {
  for (const scheme of STAGED) {
    console.log(`${row.input} ${row.claim}, with ${scheme}`);
    for (const finding of await findingsOf(row, scheme)) {
      console.log(`  ${finding.holds ? 'ok   ' : 'WRONG'} ${told(finding)}`);
      if (!finding.holds) wrong++;
    }
  }
}
console.log(wrong === 0 ? 'All is right.' : `${wrong} wrong.`);
process.exitCode = wrong === 0 ? 0 : 1;
