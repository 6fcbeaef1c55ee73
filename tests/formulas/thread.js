// One of several threads that move formulas through some times together. It reports all that it sees.
import { parentPort, workerData } from 'node:worker_threads';
import { indicesOf, placesOf } from '../../dist/src/case/formula/lattice.js';
import { wasmBackend } from '../../dist/src/compile/backend.js';
import { formulaAt } from '../../dist/src/formulas/formula-at.js';
import { KernelFormula } from '../../dist/src/formulas/kernel-formula.js';
import { SideField } from '../../dist/src/formulas/side-field.js';
import { cellCount, cellsPerAxis } from '../../dist/src/grid/grid.js';
import { Layout } from '../../dist/src/mesh/layout.js';
import { Loops } from '../../dist/src/mesh/loops.js';
import { Heap } from '../../dist/src/parallel/heap.js';
import { Signals } from '../../dist/src/parallel/signals.js';
import { Team } from '../../dist/src/parallel/team.js';

const { rank, size, wasm, signals, grid, short, long } = workerData;
const heap = new Heap();
const periodic = grid.map((axis) => axis.periodic);
const layout = new Layout(heap, cellsPerAxis(grid), periodic, 2);
const loops = new Loops(layout, new Team(heap, size, layout.rows));
const places = placesOf(grid);
const formula = new KernelFormula(loops, layout, places, short);
const sides = [
  [[2, 1], 'c', long],
  [[0, 0], 'theta', short],
].map(
  ([side, key, expression]) =>
    new SideField(loops, layout, grid, side, key, { expression, label: key }, undefined, 'plain'),
);

heap.buffer = wasm.buffer;
if (rank === 0) heap.writeConstants();
loops.team.takeSeat({ rank, size, cores: 1 }, new Signals(signals));
loops.backend = wasmBackend(wasm);
loops.team.barrier();

const seen = [];
try {
  for (const time of [-1.5, -1.25, 0.25, 9]) {
    formula.moveTo(time);
    for (const by of [-1, 1])
      for (let cell = 0; cell < cellCount(grid); cell++)
        seen.push(
          formulaAt(
            formula.compiled,
            () => NaN,
            indicesOf(places, cell).map((index) => index + by),
          ),
        );
    for (const side of sides) {
      side.moveTo(time);
      seen.push(side.least, side.most, side.given.values.slice());
    }
  }
} catch (error) {
  seen.push(error.message);
}
parentPort.postMessage(seen);
