// What kernels need beside walls and bodies, to give the velocity's means and slopes the values that records have.
import { placesOnSide } from '../case/formula/lattice.js';
import { primitiveOf, primitivePatch } from '../case/primitives.js';
import { eachRunOf, type Fit, wallPart } from '../case/surface/fit.js';
import type { Patch } from '../case/surface/near-bodies.js';
import { heldValue } from '../case/surface/wall-values.js';
import { KernelFormula } from '../formulas/kernel-formula.js';
import { faceAxis } from '../grid/grid.js';
import { rowPlace, slopeWeights } from '../grid/rows.js';
import type { Variable } from '../mesh/layout.js';
import type { Engine } from './engine.js';
import type { Sources } from './watch-kernels.js';

/** The planes below a cell and above it whose faces its fit may read. */
const FIT_REACH = [1, 2];

/** A fit, with the positions in memory of its cell and of the faces that it reads. */
interface Laid {
  fit: Fit;
  target: number;
  faces: Int32Array;
}

function sumOf({ fit: { shares }, faces }: Laid, values: ArrayLike<number>, start: number): number {
  let sum = start;
  for (let i = 0; i < faces.length; i++) sum += shares[i] * values[faces[i]];
  return sum;
}

/** Gives what fills this thread's rows of a patch. */
function planPatch(
  { layout, loops, state }: Engine,
  patch: Patch,
  { applies, value }: Record<'applies' | 'value', Variable>,
): (time: number) => void {
  const rows = new Map<number, Laid[]>();
  function lay(row: number, i: number): Laid {
    const at = rowPlace(layout.cells, row).with(0, i);
    const [fit, faces] = [patch.fitAt(at), [] as number[]];
    eachRunOf(fit, at.length, (wrapped, count) => {
      const first = layout.nearest(wrapped, at);
      for (let k = 0; k < count; k++) faces.push(layout.indexOf(first) + k);
    });
    return { fit, target: layout.indexOf(at), faces: Int32Array.from(faces) };
  }
  return (time) => {
    loops.fetch(state.u[faceAxis(patch.field)], FIT_REACH);
    const [u, flags, values] = [state.u[faceAxis(patch.field)], applies, value].map((own) => own.values());
    for (const [row, cells] of patch.cells) {
      if (row < loops.team.firstRow || row >= loops.team.endRow) continue;
      if (!rows.has(row))
        rows.set(
          row,
          cells.map((i) => lay(row, i)),
        );
      for (const laid of rows.get(row)!) {
        flags[laid.target] = 1;
        values[laid.target] = sumOf(laid, u, wallPart(laid.fit, time));
      }
    }
  };
}

/** All threads call `moveTo` together, before a kernel reads the rest. */
export function wallSources(
  engine: Engine,
  variables: Set<string>,
): Pick<Sources, 'slopes' | 'patches'> & { moveTo(time: number): void } {
  const { model, layout, loops } = engine;
  const { grid, physics } = model;
  const [slopes, patches]: [Sources['slopes'], Sources['patches']] = [{}, {}];
  const movers: ((time: number) => void)[] = [];
  const flags = new Map<Patch['cells'], Variable>();
  for (const variable of variables) {
    const patch = primitivePatch(model, variable);
    if (patch) {
      if (!flags.has(patch.cells)) flags.set(patch.cells, layout.variable());
      const own = (patches[variable] = { applies: flags.get(patch.cells)!, value: layout.variable() });
      movers.push(planPatch(engine, patch, own));
    }
    const primitive = primitiveOf(variable);
    if (primitive.kind !== 'slope' || primitive.along === faceAxis(primitive.field)) continue;
    const { field, along } = primitive;
    const held = [0, 1].map((end) => heldValue(model, physics?.sides[along][end], field));
    slopes[variable] = slopeWeights(grid[along], held).map((weights, end) => {
      const weight = layout.table(along, (cell) => weights[cell] ?? 0);
      if (!held[end]) return { weight };
      const formula = new KernelFormula(loops, layout, placesOnSide(grid, along, end), held[end]);
      movers.push((time) => formula.moveTo(time));
      const isBeside = layout.table(along, (cell) => Number(cell === end * (weights.length - 1)));
      return { weight, wall: { isBeside, value: formula.compiled } };
    });
  }
  function moveTo(time: number): void {
    for (const move of movers) move(time);
    if (flags.size > 0) loops.team.barrier();
  }
  return { slopes, patches, moveTo };
}
