import { InputError } from '../errors.js';

/** The names in a run's folder. */
export const SOLUTION = 'solution.h5';
export const XDMF = 'solution.xmf';
export const SUMMARY = 'summary.json';
export const CHECKPOINTS = 'checkpoint';

/** Of `solution.h5` and of the files in the checkpoint folder. */
export const FORMAT_VERSION = 1;

/** A file that this version must neither read nor replace by accident. */
export class NewerFormatError extends InputError {}

export function checkFormatVersion(path: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new NewerFormatError(
    `${path} has format version ${version}, and this allmach knows versions up to ${FORMAT_VERSION}. ` +
      'A newer allmach wrote it: upgrade to use it.',
  );
}
