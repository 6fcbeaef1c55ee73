'use stencil';
// The end of a step among cut cells. The stage has divided by the capacity Ṽ, as if each small cell had borrowed the
// volume Ṽ − V. What that volume took up now goes to the neighbours (flux redistribution), within their range.
//
// No running sum can close the solve's residual across a body. So c is its content over the amount that the same fluxes
// leave, which keeps a uniform value. What the total then lacks, with what the neighbours had no room for, is about the
// solver's tolerance. All cells make it up, each moving the same small share of the way to its neighbours' extreme.
import { type Field, type Place, type Stored, abs, kernel, max, min } from '../../compile/stencil.js';
import {
  aperture,
  around,
  capacity,
  cellVolume,
  divergence,
  dualDivergence,
  filled,
  step,
  sumOver,
  volume,
} from '../../mesh/operators.js';
import type { Chained } from '../../mesh/loops.js';
import type { Context } from '../../terms/context.js';
import { clamp, minmod } from '../../terms/faces.js';
import { rhoTheta } from '../../terms/gas.js';
import { KINDS } from '../../terms/sides/kinds.js';
import { sourceOf } from '../../terms/terms.js';
import { type Stage, flowOf, rhoThetaOf } from './fields.js';
import { sideKernel } from './side-sums.js';
import { type Carrying } from './transport.js';
import { correctingFlux } from './correction.js';

/** `rho` is the new density, which χ sets and the tracers use. */
type Ending = Carrying & { rho: Stored; out: Stored; shares: { up: number; down: number } };

/** Θ or ρ, at the step's end */
const amountOf = ({ gas, q, own, rho }: Ending, at: Place): number =>
  own.old ? rho(at) : rhoTheta(gas, q(at));

/** Σσ A a, over the cells that share a face with this one */
const gathered = ({ mesh }: Stage, a: Field, at: Place): number =>
  sumOver(
    at,
    (axis) =>
      aperture(mesh, axis, at) * a(step(at, axis, -1)) +
      aperture(mesh, axis, step(at, axis, 1)) * a(step(at, axis, 1)),
  );

const predictedValue = ({ own }: Ending, at: Place): number =>
  own.old ? own.predicted(at) : 1 / own.predicted(at);

const predictedChange = (stage: Ending, at: Place): number =>
  predictedValue(stage, at) -
  (stage.own.old?.(at) ?? stage.old.rho(at) / rhoThetaOf(stage.gas, stage.old)(at));

/** Leaves c in the third scratch, and in the first what each unit of the neighbours' gas is to get. */
const release = kernel('release borrowed', (stage: Ending, at) => {
  const { mesh, gas, rule, terms, old, own, predicted, scratch } = stage;
  const [held, { cut }] = [predicted.rho(at) * own.predicted(at), mesh[0]];
  const content =
    (own.old ? held : predicted.rho(at)) - rule.tau * dualDivergence(mesh, -1, correctingFlux(stage), at);
  const c =
    content / ((own.old ? predicted.rho(at) : held) - rule.tau * divergence(mesh, predicted.flux, at));
  const lacking =
    cellVolume(mesh, at) * capacity(mesh, -1, at) * content - volume(mesh, at) * amountOf(stage, at) * c;
  if (!cut) return { set: [[scratch[2], c]], sum: { lacking } };

  const borrowed = cut.capacity(at) - cut.fraction(at);
  const forced = own.hasTerms ? rule.tau * sourceOf(terms, flowOf(stage), own.name, at) : 0;
  const before = own.old ? old.rho(at) * own.old(at) + forced : old.rho(at);
  const after = c * (own.old ? old.rho(at) : rhoThetaOf(gas, old)(at) + forced);
  // Where its neighbours change alike, the cell bears more of its own change, and so does not lag behind them.
  const [near, amount] = [gathered(stage, cut.fraction, at), amountOf(stage, at)];
  const alike =
    gathered(stage, (at) => cut.fraction(at) * predictedChange(stage, at), at) / max(near, borrowed);
  const wanted =
    borrowed > 0
      ? minmod((borrowed * (after - before)) / (cut.fraction(at) * amount), (1 - filled(mesh, at)) * alike)
      : 0;
  const extreme = (fold: typeof min): number => around(mesh, (at) => predictedValue(stage, at), fold, at);
  const kept = clamp(wanted, min(extreme(min) - c, 0), max(extreme(max) - c, 0));
  const offer = borrowed * (after - before) - cut.fraction(at) * amount * kept;
  return {
    set: [
      [scratch[2], c + kept],
      [scratch[0], borrowed > 0 ? offer / max(near, borrowed) : 0],
    ],
    sum: { lacking: lacking - cellVolume(mesh, at) * (borrowed * before + cut.fraction(at) * amount * kept) },
  };
});

/** What a cell takes from its neighbours, and the room that is left above and below. */
function received(stage: Ending, at: Place): Record<'gift' | 'above' | 'below', number> {
  const {
    mesh,
    scratch: [offered, , c],
  } = stage;
  const [above, below, { cut }] = [
    around(mesh, c, max, at) - c(at),
    c(at) - around(mesh, c, min, at),
    mesh[0],
  ];
  if (!cut) return { gift: 0, above, below };
  const offer: Field = (at) => (cut.capacity(at) > cut.fraction(at) ? offered(at) : 0);
  const gift = clamp(gathered(stage, offer, at) / amountOf(stage, at), -below, above);
  return { gift, above: above - gift, below: below + gift };
}

const measureRoom = kernel('measure room', (stage: Ending, at) => {
  const [{ gift, above, below }, amount] = [
    received(stage, at),
    volume(stage.mesh, at) * amountOf(stage, at),
  ];
  return { sum: { given: amount * gift, above: amount * above, below: amount * below } };
});

const redistribute = kernel('redistribute', (stage: Ending, at) => {
  const [{ gift, above, below }, { own, scratch, shares, out }] = [received(stage, at), stage];
  const c = scratch[2](at) + (gift + shares.up * above - shares.down * below);
  return { set: [[out, own.old ? c : c * amountOf(stage, at)]], most: { size: c === c ? abs(c) : Infinity } };
});

/** Takes the place of the correction of ρ or a tracer. After `prepare`, `pass` sets `out`. */
export function planRedistribution(
  { loops }: Context,
  carrying: Carrying,
  rho: Stored,
  out: Stored,
): { prepare(): void; pass: Chained & { run(): { size: number } } } {
  const args = { ...carrying, rho, out, shares: { up: 0, down: 0 } };
  const [releasing, measuring] = [loops.bind(release, args), loops.bind(measureRoom, args)];
  const chain = loops.chain(releasing, measuring);
  function prepare(): void {
    chain.run();
    const { given, above, below } = measuring.totals;
    const lacking = releasing.totals.lacking - given;
    const shareOf = (wanted: number, room: number): number =>
      wanted > 0 && room > 0 ? Math.min(wanted / room, 1) : 0;
    Object.assign(args.shares, { up: shareOf(lacking, above), down: shareOf(-lacking, below) });
  }
  return { prepare, pass: loops.bind(redistribute, args) };
}

const sumResidual = kernel('sum residual', ({ mesh, scratch }: Stage, at) => ({
  sum: { total: cellVolume(mesh, at) * capacity(mesh, -1, at) * scratch[0](at) },
}));

const openArea = sideKernel('open area', () => ({ area: 1 }));

const leak = kernel('leak', ({ mesh, predicted, outflow }: Stage & { outflow: number }, at) => ({
  set: mesh.flatMap(({ outward, vented, inner }, axis) =>
    outward && vented && inner
      ? [[predicted.flux[axis], predicted.flux[axis](at) + outflow * outward(at) * vented(at)] as const]
      : [],
  ),
}));

/** What the whole domain has over after the solve leaves evenly through the vents. R is in the first scratch. */
export function planLeak(context: Context, stage: Stage): (() => void) | undefined {
  const { loops, boundaries } = context;
  const vents = boundaries.sides
    .filter(({ type }) => KINDS[type].cross)
    .map((site) => openArea(context, site, stage));
  if (vents.length === 0) return undefined;
  const [summing, leaking] = [loops.bind(sumResidual, stage), loops.bind(leak, { ...stage, outflow: 0 })];
  let area: number | undefined;
  return () => {
    area ??= vents.reduce((sum, of) => sum + of().area, 0);
    leaking.run({ outflow: -summing.run().total / area });
  };
}
