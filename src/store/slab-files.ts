// The way of fields from the ranks of an MPI run to its writer. Each rank has files of its own, since a network's file
// system need not keep apart what several hosts write into one. They are of no use once the run has ended.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FiledArray, type Piece } from '../grid/filed.js';
import { makeFolder, uniqueToken, withFile, writing } from './files.js';

const SLABS = '.slabs.allmach';

export type Pieces = Record<string, Piece>;

/** Call it only while holding the folder's lock. */
export function removeSlabs(dir: string): void {
  writing(join(dir, SLABS), () => rmSync(join(dir, SLABS), { recursive: true, force: true }));
}

/** Writes a new file, with each array as it comes, in parts. */
export function writeSlabs(dir: string, arrays: Record<string, Iterable<Float64Array>>): Pieces {
  const path = join(dir, SLABS, uniqueToken());
  return writing(path, () => {
    makeFolder(join(dir, SLABS));
    return withFile(path, 'wx', (descriptor) => {
      const pieces: Pieces = {};
      let byte = 0;
      for (const [name, parts] of Object.entries(arrays)) {
        const piece = (pieces[name] = { path, byte, count: 0 });
        for (const values of parts) {
          writeFileSync(descriptor, values);
          piece.count += values.length;
        }
        byte += 8 * piece.count;
      }
      return pieces;
    });
  });
}

/** The whole arrays, from what each rank has written. */
export function joinSlabs(byRank: Pieces[]): Record<string, FiledArray> {
  return Object.fromEntries(
    Object.keys(byRank[0]).map((name) => [name, new FiledArray(byRank.map((pieces) => pieces[name]))]),
  );
}
