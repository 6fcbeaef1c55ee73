// What bodies cost: a step beside the same box without them, the solver's iterations, and finding the geometry.
import { loadProblem } from '../../src/initial/load-problem.js';
import type { Figures } from './rounds.js';
import { QUIET, timed } from './runs.js';

/** Eddies and a warm bubble give the empty box's solver work too, which a uniform wind would not. */
const CYLINDER = `cylinder --set parameters.peak=1.5 --set initial.v=0.2*sin(30*x)*sin(pi*y/0.41)^2 --set output.probes=null ${QUIET}`;
const HILL = `hill --set initial.theta=background+2*exp(-((x+5000)^2+y^2)/4e6-(z-3000)^2/1e6) ${QUIET}`;

export async function bodies(): Promise<Figures> {
  const figures: Figures = {};
  for (const [name, flags] of Object.entries({
    cylinder: `${CYLINDER} --end 0.3`,
    hill: `${HILL} --end 1200`,
  })) {
    const [full, empty] = ['', ' --set bodies=null'].map((more) => timed(flags + more).ns);
    figures[`${name}: ns per cell and step`] = full;
    figures[`${name}: over the empty box`] = full / empty;
  }
  for (const cells of [160, 320, 640]) {
    const { linear_iterations, steps } = timed(`${CYLINDER} --cells ${cells} --end ${16 / cells}`);
    figures[`cylinder on ${cells} cells along x: iterations a step`] = linear_iterations / steps;
  }
  for (const cells of [32, 64, 128]) {
    const { linear_iterations, steps } = timed(`${HILL} --cells ${cells} --end ${8000 / cells}`);
    figures[`hill on ${cells} cells along x: iterations a step`] = linear_iterations / steps;
  }
  const started = performance.now();
  // Each round has a hill of its own, since the last geometry is kept.
  await loadProblem('hill', { cells: '256x256x256', set: { 'parameters.height': 1000 + (started % 1) } });
  return { ...figures, 'geometry of the hill on 256³, seconds': (performance.now() - started) / 1000 };
}
