// Laying out `solution.h5` takes longer than filling it for a small run, so a study's members copy one blank file.
import { readFileSync, writeFileSync } from 'node:fs';
import { cellsPerAxis } from '../grid/grid.js';
import type { Hdf5 } from '../hdf5.js';
import { type Description, SolutionFile } from './solution-file.js';

/** These keys of a case reach only the file's own attributes. */
const NOT_IN_LAYOUT = [
  'description',
  'eps',
  'gamma',
  'parameters',
  'tables',
  'define',
  'initial',
  'exact',
  'time',
  'scheme',
];
const LONGEST_AXIS = 4096;
const MOST_LAYOUTS = 32;

/** The bytes of the layouts that this thread has made. */
const blanks = new Map<string, Uint8Array>();

function layoutOf({ grid, output, resolved }: Description, diagnostics: string[]): string {
  const settings = Object.entries(resolved).filter(([key]) => !NOT_IN_LAYOUT.includes(key));
  return JSON.stringify([grid.map(({ edges }) => edges.join()), output, settings, diagnostics]);
}

/** Opens a new file at `path`, with no records and no entries of the diagnostics yet. */
export function blankSolution(
  hdf5: Hdf5,
  path: string,
  description: Description,
  diagnostics: string[],
): SolutionFile {
  function layOut(): SolutionFile {
    const file = SolutionFile.open(hdf5, path, 'w', description);
    try {
      file.begin();
      file.addDiagnostics(diagnostics);
    } catch (error) {
      file.abandon();
      throw error;
    }
    return file;
  }

  // The bodies' shapes are part of the layout, and may depend on any name of the case.
  if (description.cut || Math.max(...cellsPerAxis(description.grid)) > LONGEST_AXIS) return layOut();
  const layout = layoutOf(description, diagnostics);
  if (blanks.has(layout)) writeFileSync(path, blanks.get(layout)!);
  else {
    if (blanks.size >= MOST_LAYOUTS) blanks.clear();
    layOut().close();
    blanks.set(layout, readFileSync(path));
  }
  return SolutionFile.open(hdf5, path, 'a', description);
}
