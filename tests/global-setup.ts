import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives all tests one temporary folder, which goes when they end. */
export default function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'allmach-'));
  process.env.TMPDIR = folder;
  // No test makes a connection, and each of the many child processes would read the certificates.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(folder, { recursive: true, force: true });
}
