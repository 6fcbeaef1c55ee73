import { CaseDocument } from '../../src/case/document.js';
import { OPERATIONS } from '../../src/case/formula/operations.js';
import { Scope } from '../../src/case/scope.js';
import { wasmBackend } from '../../src/compile/backend.js';
import { cellsPerAxis } from '../../src/grid/grid.js';
import { Layout } from '../../src/mesh/layout.js';
import { Loops } from '../../src/mesh/loops.js';
import { Crew } from '../../src/parallel/crew.js';
import { Heap } from '../../src/parallel/heap.js';
import { Team } from '../../src/parallel/team.js';

/** All operations but a table's, which need its data. */
export const NAMES = Object.keys(OPERATIONS).filter((name) => !['locate', 'slice'].includes(name));

export const expressionOf = (text, fields = ['u', 'theta']) =>
  new Scope(new CaseDocument()).expression('', text, fields);

/** Unit axes, each given by its cells. A negative number makes it periodic. */
export const gridOf = (...cells) =>
  cells.map((count) => ({
    edges: Float64Array.from({ length: Math.abs(count) + 1 }, (_, i) => i / Math.abs(count)),
    periodic: count < 0,
  }));

export function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** One thread's loops on a grid. `open` gives them their memory, once everything is laid out. */
export function benchOn(grid, layers = 2) {
  const heap = new Heap();
  const periodic = grid.map((axis) => axis.periodic);
  const layout = new Layout(heap, cellsPerAxis(grid), periodic, layers);
  const loops = new Loops(layout, new Team(heap, 1, layout.rows));
  function open() {
    const crew = Crew.inline();
    const memory = crew.clearMemory(heap.bytes);
    heap.buffer = memory.buffer;
    heap.writeConstants();
    loops.team.takeSeat({ rank: 0, size: 1, cores: 1 }, crew.signals);
    loops.backend = wasmBackend(memory.wasm);
    return memory;
  }
  return { layout, loops, open };
}
