/** Bad input: nothing was computed or written. The command exits with status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A run that could not go on. The command exits with status 1. */
export class RunError extends Error {
  override readonly name = 'RunError';
}

/** An error as plain data, because its class does not survive the way between threads. */
export interface PackedError {
  name: string;
  message: string;
}

export function packError(error: unknown): PackedError {
  return error instanceof Error
    ? { name: error.name, message: error.message }
    : { name: 'Error', message: String(error) };
}

export function unpackError({ name, message }: PackedError): InputError | RunError {
  return name === 'InputError' ? new InputError(message) : new RunError(message);
}
