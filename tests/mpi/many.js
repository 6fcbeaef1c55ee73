// Runs a list of cases on the ranks of one launch, since launching takes longer than they do.
import { readFileSync } from 'node:fs';
import { Ranks } from '../../dist/src/parallel/ranks.js';
import { runOnRanks } from '../../dist/src/run/mpi/run-ranks.js';

const ranks = new Ranks();
await ranks.meet();
for (const { source, threads, ...options } of JSON.parse(readFileSync(process.argv[2], 'utf8'))) {
  const own = { ...options, threads: threads[ranks.own.index] };
  await runOnRanks(ranks, source, own, { onFatal: console.error, onStop() {} }).catch((error) =>
    console.error(`${source}: ${error.message}`),
  );
}
ranks.leave();
