import type { Problem } from '../case/problem.js';
import { sampleExact, sampleInitial } from '../initial/sample.js';
import type { Library } from '../compile/backend.js';
import { RunError, packError } from '../errors.js';
import type { Order, Reply } from '../parallel/crew.js';
import { Signals } from '../parallel/signals.js';
import { type Setup, Strip } from './strip.js';
import type { Leg } from './types.js';

/** What a `Simulation` asks of its threads. */
export type Task =
  | { kind: 'sample'; setup: Setup; problem: Problem }
  | { kind: 'start'; setup: Setup; reference: number }
  | { kind: 'resume'; setup: Setup; reference: number; scalars: Record<string, number> }
  | { kind: 'advance'; leg: Leg }
  | { kind: 'exact'; problem: Problem };

function perform(strip: Strip, task: Task): object {
  switch (task.kind) {
    case 'sample': {
      const { reference, warnings } = strip.sample(task.problem, sampleInitial);
      const opening = strip.start(reference);
      return { ...opening, warnings: [...warnings, ...opening.warnings] };
    }
    case 'start':
      return strip.start(task.reference);
    case 'resume':
      strip.resume(task.reference, task.scalars);
      return {};
    case 'advance':
      return strip.advance(task.leg);
    case 'exact':
      return strip.sample(task.problem, sampleExact);
  }
}

/** A thread's handler of orders. It keeps the rank of its setup, whichever order the pool hands it later. */
export function createHandler(): (order: Order<Task & { library?: Library }>) => Reply<object | undefined> {
  let strip: Strip | undefined;
  return ({ task, rank, signals }) => {
    try {
      if ('setup' in task) strip = new Strip(task.setup, rank, new Signals(signals));
      if (!strip) throw new RunError('A worker thread died between two steps.');
      strip.use(task.library);
      const result = perform(strip, task);
      return { value: strip.rank === 0 ? { result, standing: strip.standing() } : undefined };
    } catch (error) {
      return { error: packError(error) };
    }
  };
}
