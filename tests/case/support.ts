import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect } from 'vitest';
import type { CaseDefinition, Overrides } from '../../src/case/definition.js';
import type { Problem } from '../../src/case/problem.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { InputError } from '../../src/errors.js';
import { loadProblem } from '../../src/initial/load-problem.js';

export const folder = mkdtempSync(join(tmpdir(), 'allmach cas é '));

export const CLEAN = `description: Café – a drop
eps: 0.001
gamma: 1.4
parameters: { ratio: 10 }
grid:
  x: { from: -1, to: 1, cells: 8 }
  y: { from: 0, to: 1, cells: 4, boundary: wall }
define:
  r: hypot(x, y - 0.5)
initial:
  rho: if(r < 0.4, ratio, 1)
  p2: 0
  u: -2*sin(pi*y)
time: { end: 0.5, rule: sufficient }
scheme: { name: first-order }
output: { every: 0.1 }
`;

/** The clean case with one piece of its text replaced. */
export function edited(from: string, to: string): string {
  expect(CLEAN).toContain(from);
  return CLEAN.replace(from, () => to);
}

export function loadText(text: string | Uint8Array, overrides?: Overrides): Promise<Problem> {
  const path = join(folder, 'drop.yaml');
  writeFileSync(path, text);
  return loadProblem(path, overrides);
}

/** A small case on the unit interval, with the given keys replaced. */
export function loadKeys(keys: Partial<CaseDefinition>, overrides?: Overrides): Promise<Problem> {
  const grid = { x: { from: 0, to: 1, cells: 8 } };
  return loadProblem({ eps: 1, grid, initial: { rho: 1, p2: 0 }, time: { end: 1 }, ...keys }, overrides);
}

/** The message of the InputError that loading or sampling must give. */
export async function refusal(loading: Promise<Problem>): Promise<string> {
  const error = await loading.then((problem) => void sampleFlow(problem, 'initial')).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  return error.message.replaceAll(`${folder}/`, '');
}

export function largestGap(values: ArrayLike<number>, expected: (index: number) => number): number {
  return Array.from(values).reduce(
    (largest, value, index) => Math.max(largest, Math.abs(value - expected(index))),
    0,
  );
}

/** The air of the files in fixtures/brought. */
export const AIR = {
  eps: 1,
  pressure_constant: '287^gamma * 1e5^(1 - gamma)',
  gravity: [0, -9.81],
  grid: { x: { from: 0, to: 3000, cells: 3 }, y: { from: 0, to: 2000, cells: 5, boundary: 'wall' } },
  initial: { theta: 300, hydrostatic: { theta: 300, p_surface: 1e5 } },
  time: { end: 0 },
} satisfies CaseDefinition;

export function brought(name: string): string {
  return resolve('tests/case/fixtures/brought', name);
}
