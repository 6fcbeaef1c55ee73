// What the cases with bodies are judged by, and the theory that they are held against.
import { centres } from '../../src/grid/grid.js';
import type { Result } from '../../src/index.js';

const parameter = ({ settings }: Result, name: string): number =>
  (settings.parameters as Record<string, number>)[name];

/** The scale of height on which the density of `mountain-wave` falls. */
const DENSITY_SCALE = 10_000;

/** w over Schär's ridge by linear theory, as an integral over the ridge's spectrum. */
function linearWave(result: Result): (x: number, z: number) => number {
  const [height, wind, frequency] = ['height', 'wind', 'frequency'].map((name) => parameter(result, name));
  const [width, ripple, step] = [5000, (2 * Math.PI) / 4000, 2e-6];
  const bell = (k: number): number => Math.exp(-(((k * width) / 2) ** 2));
  const modes = Array.from({ length: (2 * ripple) / step }, (_, index) => {
    const k = (index + 0.5) * step;
    const spectrum =
      ((height * width * Math.sqrt(Math.PI)) / 4) * (2 * bell(k) + bell(k - ripple) + bell(k + ripple));
    return {
      k,
      size: (k * wind * spectrum * step) / Math.PI,
      m2: (frequency / wind) ** 2 - 0.25 / DENSITY_SCALE ** 2 - k * k,
    };
  });
  return (x, z) =>
    Math.exp(z / (2 * DENSITY_SCALE)) *
    modes.reduce(
      (sum, { k, size, m2 }) =>
        sum -
        size *
          (m2 > 0 ? Math.sin(k * x + Math.sqrt(m2) * z) : Math.sin(k * x) * Math.exp(-Math.sqrt(-m2) * z)),
      0,
    );
}

/** The relative L² distance of w from that, within 20 km of the crest and from 2 to 9 km up. */
export function distanceFromLinearWave(result: Result): number {
  const [xs, w, theory] = [centres(result.grid[0]), result.field('v'), linearWave(result)];
  let [missed, whole] = [0, 0];
  result.grid[1].edges.forEach((z, j) =>
    xs.forEach((x, i) => {
      if (!(Math.abs(x) < 20_000 && z > 2000 && z < 9000)) return;
      const exact = theory(x, z);
      missed += (w[j * xs.length + i] - exact) ** 2;
      whole += exact ** 2;
    }),
  );
  return Math.sqrt(missed / whole);
}

/** −∫ ρ u′ w dx at these heights, over the 0.992 (π/4) ρ U N h² of linear theory. */
export function momentumFluxes(result: Result, heights: number[]): number[] {
  const [[u, w, rho], [xs, zs]] = [
    ['u', 'v', 'rho'].map((name) => result.field(name)),
    result.grid.map(({ edges }) => edges),
  ];
  const [wind, n] = [parameter(result, 'wind'), xs.length - 1];
  const theory = 0.992 * (Math.PI / 4) * (1e5 / (287 * 250)) * wind * parameter(result, 'frequency');
  return heights.map((height) => {
    const j = zs.findIndex((z) => z >= height);
    let flux = 0;
    for (let i = 0; i < n; i++) {
      const around = [j - 1, j].flatMap((row) => [u[row * (n + 1) + i], u[row * (n + 1) + i + 1]]);
      const gust = around.reduce((a, b) => a + b) / 4 - wind;
      flux -= ((rho[(j - 1) * n + i] + rho[j * n + i]) / 2) * gust * w[j * n + i] * (xs[i + 1] - xs[i]);
    }
    return flux / theory;
  });
}

/** The cylinder's drag or lift coefficient, after each step. */
export function coefficientOf(result: Result, axis: 'x' | 'y'): Float64Array {
  return result
    .diagnostic(`force_${axis}_on_rod`)
    .map((force) => (45 * force) / parameter(result, 'peak') ** 2);
}

export function pressureDrop(result: Result): number {
  return result.probe('front', 'p2').at(-1)! - result.probe('back', 'p2').at(-1)!;
}

/** Over the lift's last whole period: the Strouhal number, and the greatest drag and lift coefficients. */
export function shedding(result: Result): number[] {
  const [time, drag, lift] = [
    result.diagnostic('time'),
    coefficientOf(result, 'x'),
    coefficientOf(result, 'y'),
  ];
  const [first, last] = [...lift.keys()].filter((step) => lift[step] < 0 && lift[step + 1] >= 0).slice(-2);
  const crossing = (step: number): number =>
    time[step] + ((time[step + 1] - time[step]) * lift[step]) / (lift[step] - lift[step + 1]);
  const speed = (2 / 3) * parameter(result, 'peak');
  return [
    0.1 / (speed * (crossing(last) - crossing(first))),
    ...[drag, lift].map((own) => Math.max(...own.subarray(first, last))),
  ];
}

/** Of the whole sphere, from the force on its quarter. */
export const sphereDrag = (result: Result): number =>
  (32 / Math.PI) * result.diagnostic('force_x_on_ball').at(-1)!;

function bisect(isBelow: (value: number) => boolean, low: number, high: number): number {
  for (let round = 0; round < 60; round++)
    [low, high] = isBelow((low + high) / 2) ? [(low + high) / 2, high] : [low, (low + high) / 2];
  return low;
}

/** The weak oblique shock of a gas that keeps its θ: its angle in degrees, and its ratio r of densities. */
export function obliqueShock(mach: number, wedge: number, gamma = 1.4): { angle: number; ratio: number } {
  // Mass and momentum across it give  Mn² (1 − 1/r) = (r^γ − 1)/γ.
  const ratioAt = (angle: number): number =>
    bisect((r) => (mach * Math.sin(angle)) ** 2 * (1 - 1 / r) > (r ** gamma - 1) / gamma, 1, 10);
  const angle = bisect(
    (angle) => angle - Math.atan(Math.tan(angle) / ratioAt(angle)) < wedge,
    Math.asin(1 / mach),
    Math.PI / 3,
  );
  return { angle: (180 * angle) / Math.PI, ratio: ratioAt(angle) };
}

export const WEDGE = obliqueShock(2, Math.PI / 12);

/** In degrees, from where the density is halfway up at two heights. */
export function shockAngle(result: Result): number {
  const [[xs, ys], rho] = [result.grid.map(centres), result.field('rho')];
  const half = (rho[0] * (1 + WEDGE.ratio)) / 2;
  const [low, high] = [0.2, 0.7].map((height) => {
    const j = ys.findIndex((y) => y >= height);
    const row = rho.subarray(j * xs.length, (j + 1) * xs.length);
    const i = row.findIndex((value) => value > half);
    return { x: xs[i] - ((xs[i] - xs[i - 1]) * (row[i] - half)) / (row[i] - row[i - 1]), y: ys[j] };
  });
  return (180 * Math.atan2(high.y - low.y, high.x - low.x)) / Math.PI;
}

export const fastest = (result: Result): number =>
  result.field('speed').reduce((most, speed) => (speed > most ? speed : most), 0);
