import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { overloadOperators } from './scripts/stencil-pass.js';

/** These start many processes. Begun last, they would leave the other cores idle at the end. */
const SLOW = /docs\.test|signals\.test|frame\.test|command\.test|sweep\.test/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    return files.toSorted((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId));
  }
}

export default defineConfig({
  plugins: [
    { name: 'stencils', enforce: 'pre', transform: (text, id) => overloadOperators(text, resolve(id)) },
  ],
  test: {
    include: ['tests/**/*.test.ts'],
    globalSetup: 'tests/global-setup.ts',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    // Files share their modules, so that HDF5 and the kernels are compiled once a worker.
    isolate: false,
  },
});
