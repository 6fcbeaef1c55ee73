import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { SavedState } from '../engine/types.js';
import { InputError } from '../errors.js';
import type { Entries } from '../grid/flow.js';
import { removeTemporaries } from './files.js';
import { CHECKPOINTS, SOLUTION, SUMMARY } from './folder.js';
import { WAY_OUT } from './folder-state.js';
import { readResult } from './result.js';
import {
  BEGINNING,
  partPath,
  partPaths,
  openState,
  readPart,
  removeFiles,
  statePaths,
} from './checkpoint.js';
import type { Mark, Totals } from './checkpoint.js';
import type { History } from './folder-writer.js';

/** The times of the records and of the diagnostics in solution.h5. */
interface Published {
  records: number[];
  entries: Float64Array;
}

export interface StartingPoint {
  history: History;
  /** The times of the records in solution.h5. */
  published: number[];
  /** Absent if the run must start anew. */
  checkpoint?: { path: string; state: SavedState<Entries>; totals: Totals };
}

export const AFRESH: StartingPoint = {
  history: { base: BEGINNING, parts: [], mark: BEGINNING },
  published: [],
};

async function readPublished(dir: string): Promise<Published> {
  if (!existsSync(join(dir, SOLUTION))) return { records: [], entries: new Float64Array() };
  const result = await readResult(dir);
  try {
    return { records: [...result.times], entries: result.diagnostic('time') };
  } finally {
    result.close();
  }
}

function covers({ records, entries }: Published, mark: Mark): boolean {
  if (mark.entries === 0) return true;
  return records[mark.records - 1] === mark.recordTime && entries[mark.entries - 1] === mark.time;
}

/** Follows the parts back from a mark until solution.h5 takes over. */
function historyTo(dir: string, mark: Mark, published: Published): History | { damaged: string } | undefined {
  const parts: string[] = [];
  let base = mark;
  while (!covers(published, base)) {
    const path = partPath(dir, base);
    if (!existsSync(path)) return undefined;
    const part = readPart(path);
    if (!part) return { damaged: path };
    parts.unshift(path);
    base = part.from;
  }
  return { base, parts, mark };
}

/** Finds the newest checkpoint that is sound and whose history is whole. It changes nothing. */
export async function findStartingPoint(dir: string, warn?: (text: string) => void): Promise<StartingPoint> {
  const published = await readPublished(dir);
  let orphaned = false;
  for (const path of statePaths(dir)) {
    const saved = openState(path);
    const history = saved ? historyTo(dir, saved.header.mark, published) : { damaged: path };
    if (!history) {
      orphaned = true;
    } else if ('damaged' in history) {
      warn?.(`${history.damaged} is damaged. Falling back to an earlier checkpoint.`);
    } else {
      if (orphaned) warn?.('Records of the newest checkpoint are missing. Using the one before it.');
      const checkpoint = { path, state: saved!.state, totals: saved!.header.totals };
      return { history, published: published.records, checkpoint };
    }
  }
  if (orphaned) {
    throw new InputError(
      `The checkpoint in ${dir} needs earlier records, and ${SOLUTION} is missing or does not hold them.\n` +
        `Put that file back to resume the run. ${WAY_OUT}`,
    );
  }
  return { ...AFRESH, published: published.records };
}

/** Removes what lies beyond the starting point, and the summary, which is about to be out of date. */
export function tidyUp(dir: string, { checkpoint, history }: StartingPoint): void {
  const needed = new Set(history.parts);
  for (const folder of [dir, join(dir, CHECKPOINTS)]) removeTemporaries(folder);
  removeFiles([
    join(dir, SUMMARY),
    ...statePaths(dir).filter((path) => !checkpoint || path > checkpoint.path),
    ...partPaths(dir).filter((path) => !needed.has(path)),
  ]);
}
