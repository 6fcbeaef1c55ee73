// Runs a serialised problem into a folder without the command's parsers or any thread, so it starts quickly.
import { readFileSync } from 'node:fs';
import { deserialize } from 'node:v8';
import { Crew } from '../../dist/src/parallel/crew.js';
import { runProblem } from '../../dist/src/run/run-problem.js';

const [path, dir, seconds] = process.argv.slice(2);
await runProblem(deserialize(readFileSync(path)), {
  dir,
  crew: Crew.inline(),
  writeInline: true,
  checkpointEvery: Number(seconds),
  onNote: console.error,
  onWarning: console.error,
});
