import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives all tests one temporary folder, which goes when they end. */
export default function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'allmach-'));
  process.env.TMPDIR = folder;
  process.env.ALLMACH_CACHE = join(folder, 'cache');
  // Only the tests of the back ends need the compiler. For all others it would only take a core.
  process.env.MACHINE_CC = process.env.CC ?? 'cc';
  process.env.CC = 'no-compiler';
  // No test makes a connection, and each of the many child processes would read the certificates.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(folder, { recursive: true, force: true });
}
