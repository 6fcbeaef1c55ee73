import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plot, type PlotRequest } from '../../src/plot/plot.js';
import { runHere, scratch } from '../run/support.js';

test('the manifest lists all that plot has written inside the folder, and nothing else', async () => {
  const dir = join(scratch(), 'run');
  const manifest = join(dir, 'figures', '.allmach-figures.json');
  const listed = (): string[] => JSON.parse(readFileSync(manifest, 'utf8'));
  const draw = (options: Partial<PlotRequest>) =>
    plot([dir], { formats: ['svg'], histories: ['dt'], onWarning: expect.fail, ...options });
  await runHere(dir, { end: 0.05 });

  await draw({ out: `${dir}-elsewhere` });
  expect(existsSync(manifest)).toBe(false);
  await draw({ formats: [], report: true });
  writeFileSync(join(dir, 'figures', 'mine.svg'), '');
  await draw({});
  await draw({});
  await draw({ out: join(dir, '..paper') });
  expect(listed()).toEqual(['..paper/history-dt.svg', 'figures/history-dt.svg', 'report.html']);

  writeFileSync(manifest, '{"damaged');
  await draw({});
  expect(listed()).toEqual(['figures/history-dt.svg']);
});
