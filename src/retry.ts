/** Blocks this thread. */
function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Repeats `work` while it fails in a way that may pass, after each of the pauses, which are in milliseconds. */
export function retrying<T>(
  work: () => T,
  mayPass: (error: unknown) => boolean,
  pauses: readonly number[] = [0, 20, 200],
): T {
  for (const milliseconds of pauses) {
    try {
      return work();
    } catch (error) {
      if (!mayPass(error)) throw error;
      pause(milliseconds);
    }
  }
  return work();
}

/** The system's reason for a failure, if it was the system that failed. HDF5 quotes it within its own message. */
export function systemReason(error: unknown): string | undefined {
  const { code, message } = Object(error) as NodeJS.ErrnoException;
  return code ?? /errno = [1-9]\d*, error message = '([^']+)'/.exec(message)?.[1];
}

/** Whether a read may succeed on a fresh descriptor, as on NFS after another host has replaced the file. */
export function isPassingReadError(error: unknown): boolean {
  return /^(ESTALE|EIO|EAGAIN|EBUSY|ETIMEDOUT)$|stale|I\/O error|busy|temporarily|timed out/i.test(
    systemReason(error) ?? '',
  );
}
