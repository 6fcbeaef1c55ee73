import { InputError } from './errors.js';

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
