import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import type { CaseDocument } from '../../case/document.js';
import { InputError } from '../../errors.js';
import { loadHdf5 } from '../../hdf5.js';
import { isPassingReadError, retrying, systemReason } from '../../retry.js';
import { classicFile, UnsupportedFileError } from './classic-file.js';
import { withHdf5File } from './hdf5-file.js';
import type { DataFile } from './variable.js';

/** A file that a case names at `key`. */
export interface NamedFile {
  document: CaseDocument;
  key: string;
  path: string;
}

/** A file is relative to the case file. One named by a flag may also be relative to the working folder. */
export function locate(document: CaseDocument, key: string, folder: string, file: string): NamedFile {
  const [besideCase, here] = [resolve(folder, file), resolve(file)];
  const path = document.flagOf(key) && !existsSync(besideCase) && existsSync(here) ? here : besideCase;
  return { document, key, path };
}

/** Does `work` on the open file, again after a failure that may pass, and puts any other into words. */
export function reading<Result>(
  { document, key, path }: NamedFile,
  work: (descriptor: number) => Result,
): Result {
  function attempt(): Result {
    const descriptor = openSync(path, 'r');
    try {
      return work(descriptor);
    } finally {
      closeSync(descriptor);
    }
  }
  try {
    return retrying(attempt, isPassingReadError);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (error instanceof UnsupportedFileError) throw document.error(key, `${path} ${message}`);
    if (code === 'ENOENT') throw document.error(key, `there is no file ${path}`);
    const reason = code ? message : (systemReason(error) ?? 'it is damaged, or is not HDF5 or NetCDF');
    throw document.error(key, `cannot read ${path}: ${reason}`);
  }
}

export function formatOf(file: NamedFile): 'classic' | 'hdf5' | 'other' {
  const start = Buffer.alloc(2056);
  reading(file, (descriptor) => readSync(descriptor, start, 0, start.length, 0));
  if (start.toString('latin1', 0, 3) === 'CDF' && start[3] <= 5) return 'classic';
  // HDF5 may follow a block of the user's own, as in MATLAB's files.
  return [0, 512, 1024, 2048].some((at) => start.toString('latin1', at, at + 4) === '\x89HDF')
    ? 'hdf5'
    : 'other';
}

/** Opens a file of arrays for as long as `use` takes. */
export async function withDataFile<Result>(
  file: NamedFile,
  use: (data: DataFile) => Result,
): Promise<Result> {
  if (formatOf(file) === 'classic') return reading(file, (descriptor) => use(classicFile(descriptor)));
  const hdf5 = await loadHdf5();
  return reading(file, () => withHdf5File(hdf5, file.path, use));
}
