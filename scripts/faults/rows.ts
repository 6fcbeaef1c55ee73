// Cases that nobody tuned the staged schemes for, each with its right result. The tests and the check share them.
import { packagePath } from '../../src/package.js';
import { atMost, distance, largest, least, most, near, sameBits, says, SLACK, within } from './findings.js';
import type { Finding } from './findings.js';
import { finished, type Finished, type Outcome, type Settings } from './outcome.js';
import { plateauVelocity } from './shock-tube.js';

export const STAGED = ['second-order', 'high-resolution'] as const;

interface Trial {
  /** Runs the row's input, with some keys changed. */
  attempt(set?: Settings): Promise<Outcome>;
  /** The same, but it must end as done. */
  run(set?: Settings): Promise<Finished>;
  /** Whether time is short. */
  quick: boolean;
}

export interface Row {
  input: string;
  claim: string;
  /** A coarser grid that makes the same point. */
  coarse?: Settings;
  measure(trial: Trial): Promise<Finding[]>;
}

const cells = (x: number, y: number): Settings => ({ 'grid.x.cells': x, 'grid.y.cells': y });
const centres = (count: number): number[] => Array.from({ length: count }, (_, i) => (i + 0.5) / count);
const OVERSHOOT = 0.04;

export const ROWS: Row[] = [
  {
    input: 'weak-shock',
    claim: 'does not overshoot, with a trace of gravity or without',
    async measure({ run }) {
      const right = plateauVelocity(1.4);
      return [
        near('largest u', [most((await run()).last.u)], right, OVERSHOOT),
        near('with gravity', [most((await run({ gravity: [-1e-12] })).last.u)], right, OVERSHOOT),
      ];
    },
  },
  {
    input: 'weak-shock',
    claim: 'does not overshoot at any strength or step',
    async measure({ run, quick }) {
      const findings = [];
      for (const ratio of quick ? [1.001, 1.1, 10] : [1.001, 1.01, 1.1, 1.4, 3, 10, 100]) {
        for (const cfl of quick ? [0.5, 1, 3, 10] : [0.5, 1, 2, 3, 5, 10]) {
          const { last } = await run({
            'initial.p': `if(x < 0.5, ${ratio}, 1)`,
            'time.acoustic_cfl': cfl,
            // Stronger shocks are faster, and must not reach the wall.
            'time.end': 0.25 / ratio ** 0.25,
          });
          const what = `largest u at a ratio of ${ratio} and an acoustic CFL number of ${cfl}`;
          findings.push(near(what, [most(last.u)], plateauVelocity(ratio), OVERSHOOT));
        }
      }
      return findings;
    },
  },
  {
    input: 'damped-sound',
    claim: 'warns, until the sound is resolved',
    async measure({ run }) {
      const [damped, resolved] = [await run(), await run({ 'time.acoustic_cfl': 0.5 })];
      return [
        says('warning', damped.summary.warnings.join(' '), /time\.acoustic_cfl/),
        atMost('warnings once resolved', resolved.summary.warnings.length, 0),
      ];
    },
  },
  {
    input: 'heated-front',
    claim: 'keeps its bounds under a trace of heating',
    async measure({ run }) {
      const often = { 'output.every': 0.25 };
      const walls = {
        ...often,
        forcing: null,
        diffusivity: 1e-9,
        'grid.y.boundary': { type: 'wall', theta_flux: 0 },
      };
      return [
        within('θ', (await run(often)).records.theta, 0.02, 1),
        within('with theta_flux: 0, θ', (await run(walls)).records.theta, 0.02, 1),
      ];
    },
  },
  {
    input: 'inner-front',
    claim: 'makes no new extreme well inside the overall range',
    async measure({ run }) {
      const { c } = (await run()).last;
      // After one period the step of height 1 is back on [0.5, 0.7], and the gap before it on [0.35, 0.5].
      const between = (from: number, to: number): Float64Array => c.slice(from * c.length, to * c.length);
      const step = between(0.425, 0.75);
      // Its rounded top is a smooth extreme, which may grow by a part of its tiny curvature.
      return [
        atMost('the lower step beyond [0, 1]', Math.max(most(step) - 1, -least(step)), 1e-7),
        within('c', [c], -1, 2),
      ];
    },
  },
  {
    input: 'bubble',
    claim: 'takes no notice of a tracer of zeros',
    async measure({ run }) {
      const plain = await run(cells(50, 25));
      const traced = await run({ ...cells(50, 25), 'tracers.c.initial': 0 });
      const { scheme, steps } = traced.summary;
      const count = scheme === 'high-resolution' ? [atMost('steps', steps, 28)] : [];
      return [sameBits('the flow', plain, traced), ...count];
    },
  },
  {
    input: 'tracer-between-walls',
    claim: 'runs',
    measure: async ({ run }) => [within('c', (await run()).records.c, 0, 1)],
  },
  {
    input: 'huge-tracer',
    claim: 'gives the right values, or an error',
    async measure({ attempt, run }) {
      const huge = await attempt();
      if (huge.error) return [says('error', huge.error, /\bc\b|tracer/)];
      const scaled = finished(huge).last.c.map((value) => value / 1e200);
      const { c } = (await run({ 'tracers.c.initial': 'sin(2*pi*x)' })).last;
      return [atMost('c/1e200 less the c of size 1', distance(scaled, c), SLACK)];
    },
  },
  {
    input: 'brief-release',
    claim: 'releases its tracer',
    coarse: cells(64, 64),
    // The disc is a few cells wide, and those whose centres it holds have up to 12% more area.
    measure: async ({ run }) => [
      near('c_total', (await run()).history.c_total.slice(-1), 0.5 * Math.PI * 0.03 ** 2, 0.13),
    ],
  },
  {
    input: 'conditional-release',
    claim: 'releases its tracer',
    measure: async ({ run }) => [near('c', (await run()).last.c, 0.5, 1e-6)],
  },
  {
    input: 'slow-diffusion',
    claim: 'decays at the right rate',
    async measure({ run }) {
      const { c } = (await run()).last;
      const size = Math.exp(-0.8 * Math.PI ** 2);
      const exact = centres(c.length).map((x) => size * Math.sin(2 * Math.PI * x));
      return [atMost('relative error', distance(c, exact) / size, 0.02)];
    },
  },
  {
    input: 'steady-offset',
    claim: 'runs as it does from 0 to 1',
    async measure({ run }) {
      const offset = await run();
      const plain = await run({ 'tracers.c.initial': 0, 'grid.x.boundary.low.c': 1 });
      const shifted = offset.last.c.map((value) => value - 420);
      return [
        near('the time at the end', [offset.summary.time], plain.summary.time, 1e-6),
        atMost('c − 420 less the c from 0 to 1', distance(shifted, plain.last.c), 1e-6),
        within('c', offset.records.c, 420, 421),
      ];
    },
  },
  {
    input: 'inertial',
    claim: 'keeps its energy for a hundred periods',
    async measure({ run }) {
      const energy = (await run()).history.kinetic_energy;
      const shares = energy.map((value) => value / energy[0]);
      return [near('kinetic energy over the first', shares, 1, 0.02)];
    },
  },
  {
    input: 'inertial',
    claim: 'fails quickly if it would never end',
    async measure({ attempt }) {
      const { error, history } = await attempt({ coriolis: 1e12 });
      return [says('error', error, /coriolis/), atMost('steps', history.step?.at(-1) ?? 0, 1000)];
    },
  },
  {
    input: 'stirred',
    claim: 'suggests a noise that a step can follow',
    async measure({ attempt, run }) {
      const { error } = await attempt();
      const held = await run({ 'forcing.u': '0.1*noise(floor(t/0.1))' });
      const fixed = await run({ 'time.dt': 0.01 });
      return [
        says('error', error, /noise\(floor\(t\/0\.1\)\)/),
        atMost('steps with that noise', held.summary.steps, 200),
        near('steps with a fixed dt', [fixed.summary.steps], 100, 0),
      ];
    },
  },
  {
    input: 'corner',
    claim: 'lets its eddy go, and gains no energy',
    async measure({ run }) {
      const energy = (await run()).history.kinetic_energy;
      return [
        atMost('rise of the kinetic energy over the first', most(energy) / energy[0] - 1, SLACK),
        atMost('share of it that is left', energy.at(-1)! / energy[0], 0.5),
      ];
    },
  },
  {
    input: 'warmer-wind',
    claim: 'blows on evenly',
    // The warm air rides over the cold, whose wedge takes a dozen passages to drain.
    measure: async ({ run }) => [near('u', (await run({ 'time.end': 20000 })).last.u, 5, 0.02)],
  },
  {
    input: 'open-top',
    claim: 'runs, and heating cools nothing',
    coarse: cells(16, 16),
    measure: async ({ run }) => [within('θ', [(await run()).history.min_theta], 1, Infinity)],
  },
  {
    input: 'rotating-channel',
    claim: 'warns of a pressure out of balance, and needs none',
    coarse: cells(16, 8),
    async measure({ attempt, run }) {
      const { summary } = await attempt();
      const findings = [says('warning', summary?.warnings.join(' '), /p2.*balance|balance.*p2/)];
      for (const p2 of ['-2*(y - 0.5)', '0', 'x*y']) {
        const { last } = await run({ 'grid.x.boundary.high': 'outflow', 'initial.p2': p2 });
        findings.push(near(`u from p2 = ${p2}`, last.u, 1, 0.01));
      }
      return findings;
    },
  },
  {
    input: 'quadrants',
    claim: 'runs between open sides as in a wider domain',
    async measure({ run, quick }) {
      const n = quick ? 32 : 64;
      const square = async (from: number, to: number): Promise<Float64Array> => {
        const axis = { from, to, cells: n * (to - from), boundary: 'open' };
        return (await run({ grid: { x: axis, y: axis } })).last.rho;
      };
      const [rho, wide] = [await square(0, 1), await square(-0.5, 1.5)];
      const turned = rho.map((_, k) => rho[(k % n) * n + Math.floor(k / n)]);
      const middle = rho.map((_, k) => wide[(Math.floor(k / n) + n / 2) * 2 * n + (k % n) + n / 2]);
      const gap = rho.reduce((sum, value, k) => sum + Math.abs(value - middle[k]), 0);
      return [
        atMost('asymmetry of ρ', distance(rho, turned) / largest(rho), 1e-6),
        // What enters is the initial state, so the shocks that slide along the sides are held back there.
        atMost('relative L¹ distance from the wider run', gap / middle.reduce((a, b) => a + b), 0.07),
      ];
    },
  },
];

export type Runner = (source: string, set: Settings) => Promise<Outcome>;

export function measureRow(row: Row, scheme: string, runner: Runner, quick: boolean): Promise<Finding[]> {
  const source = row.input === 'bubble' ? row.input : packagePath(`tests/faults/inputs/${row.input}.yaml`);
  const attempt = (set?: Settings): Promise<Outcome> =>
    runner(source, { 'scheme.name': scheme, ...(quick && row.coarse), ...set });
  return row.measure({ attempt, run: async (set) => finished(await attempt(set)), quick });
}
