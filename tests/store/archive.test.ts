import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readArchive, writeArchive } from '../../src/store/archive.js';
import { writeAtomically } from '../../src/store/files.js';
import { scratch } from '../run/support.js';

const SAMPLE = {
  header: { name: 'ρθ' },
  arrays: [Float64Array.of(Infinity, -0, NaN), new Float64Array(), Float64Array.of(1, 2, 5e-324).subarray(1)],
};

test('an archive comes back exactly, and no cut or changed byte goes unnoticed', () => {
  const path = join(scratch(), 'sample');
  writeArchive(path, SAMPLE);
  expect(readArchive(path)).toEqual(SAMPLE);
  const bytes = readFileSync(path);
  for (let at = 0; at < bytes.length; at++) {
    for (const damaged of [bytes.subarray(0, at), bytes.with(at, bytes[at] ^ 1)]) {
      writeFileSync(path, damaged);
      expect(readArchive(path)).toBeUndefined();
    }
  }
});

test('a write that fails half way leaves the old file, and nothing else', () => {
  const dir = scratch();
  function* pieces(): Generator<string> {
    yield 'new';
    throw new Error('out of ink');
  }
  writeAtomically(join(dir, 'file'), 'old');
  expect(() => writeAtomically(join(dir, 'file'), pieces())).toThrow(/Cannot write .*file: out of ink/);
  expect([readdirSync(dir), readFileSync(join(dir, 'file'), 'utf8')]).toEqual([['file'], 'old']);
});
