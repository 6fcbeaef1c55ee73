// What a chain exchanges with other ranks. It follows from what the kernels read and write, as the barriers do.
import { product } from '../grid/grid.js';
import type { Depths } from './halos.js';
import type { Variable } from './layout.js';
import type { Loops, Pass } from './loops.js';

/** An array among a pass's arguments, and how far beyond the slab the pass reads it. */
interface Need {
  pass: Pass;
  position: number;
  depths: Depths;
}

const arrayOf = ({ pass, position }: Omit<Need, 'depths'>): Variable => pass.argument(position) as Variable;
const writesOf = (pass: Pass): Variable[] =>
  pass.traced.writes.map((position) => arrayOf({ pass, position }));

function needsOf(pass: Pass): Need[] {
  const { reads, gathered, used } = pass.traced;
  const needs = [...reads].map(([position, reach]): Need => {
    const offsets = reach.map((offset) => offset.at(-1)!);
    return { pass, position, depths: [-Math.min(0, ...offsets), Math.max(0, ...offsets)] };
  });
  if (gathered !== undefined) {
    // A coarse plane is with its first child. So a parent may lie below the slab, and a second child above it.
    const { layout } = arrayOf({ pass, position: gathered });
    const isFiner = product(layout.cells) >= product(pass.box.cells);
    const isCoarser = product(layout.cells) <= product(pass.box.cells);
    for (const position of used.filter((position) => arrayOf({ pass, position }).layout === layout))
      needs.push({ pass, position, depths: [Number(isCoarser), Number(isFiner)] });
  }
  return [
    ...needs.filter((need) => need.depths.some(Boolean) && arrayOf(need).layout.slab),
    ...(pass.plain ? needsOf(pass.plain.pass) : []),
  ];
}

/** What happens at one of a chain's barriers. */
interface Halt {
  /** The passes that have ended since the last. */
  ended: Pass[];
  /** Whether one of them has written part of an array that every rank holds whole. */
  collects: boolean;
  needs: Need[];
}

export class Exchanges {
  /** By the number of passes before each. */
  private readonly halts: Halt[] = [];

  /** Passes with equal `lags` run between the same two barriers. */
  constructor(
    private readonly loops: Loops,
    passes: Pass[],
    lags: number[],
  ) {
    const memoryOf = (variable: Variable): Variable => variable.host ?? variable;
    this.halts[0] = { ended: [], collects: false, needs: [] };
    let start = 0;
    passes.forEach((pass, index) => {
      const written = passes.slice(0, index).flatMap(writesOf).map(memoryOf);
      // A pass starts on the inside of a strip before those ahead of it have ended, and may then reach older halos.
      for (const need of needsOf(pass))
        this.halts[written.includes(memoryOf(arrayOf(need))) ? start : 0].needs.push(need);
      if (lags[index + 1] === lags[index]) return;
      const ended = passes.slice(start, index + 1);
      const collects = ended.flatMap(writesOf).some(({ layout }) => !layout.slab);
      this.halts[(start = index + 1)] = { ended, collects, needs: [] };
    });
  }

  /** All `threads` of the chain call it, at its start and after each barrier, when so many passes have `ended`. */
  halt(ended: number, threads: number): void {
    const { halos, team } = this.loops;
    const halt = this.halts[ended];
    if (halos) {
      for (const pass of halt.ended) for (const variable of writesOf(pass)) this.spread(variable, pass);
      for (const need of halt.needs) halos.request(arrayOf(need), need.depths);
      halos.flush();
    }
    if (halt.collects || halt.needs.length > 0) team.barrier(threads);
  }

  private spread(variable: Variable, { box }: Pass): void {
    if (variable.layout.slab) return this.loops.halos!.spoil(variable);
    this.loops.halos!.collect(variable, box.slab!);
    this.loops.refill(variable);
  }
}
