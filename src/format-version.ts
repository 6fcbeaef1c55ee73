import { InputError } from './errors.js';

/** Of `solution.h5`. A dataset or an attribute that a reader can pass over does not raise it. */
export const SOLUTION_FORMAT = 1;
/** Of checkpoints. Format 2 names every array, and a reader of format 1 would take some for others. */
export const CHECKPOINT_FORMAT = 2;

/** A file that this version must neither read nor replace by accident. */
export class NewerFormatError extends InputError {}

export function checkFormatVersion(path: string, version: number, known = SOLUTION_FORMAT): void {
  if (version <= known) return;
  throw new NewerFormatError(
    `${path} has format version ${version}, and this allmach knows versions up to ${known}. ` +
      'A newer allmach wrote it: upgrade to use it.',
  );
}
