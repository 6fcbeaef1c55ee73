#!/usr/bin/env node
// Opens a real report from a file, in Chromium with the network off, and works its time sliders.
// Needs a build, and `chromium` on the PATH. With a folder as its argument, it leaves the report and a screenshot there.
import assert from 'node:assert/strict';
import { Buffer } from 'node:buffer';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { plot, run } from 'allmach';
import { chromium } from 'playwright-core';

const TIMES = [0, 4, 8, 12];
const MARKUP = '"><img src=x onerror=alert(1)><script>alert(2)</script>';

async function writeReport(out) {
  const set = { 'output.every': 4, description: JSON.stringify(MARKUP) };
  await run('bubble', { cells: [20, 10], end: 12, set, out, overwrite: true, threads: 1 });
  return (await plot(out, { label: MARKUP, format: 'svg', report: true })).report;
}

/** The time beside the slider must be the one that the visible frame itself states. */
async function checkFrame(figure, time) {
  const shown = figure.locator('img:visible');
  assert.equal(await shown.count(), 1);
  const stamp = await figure.locator('output').textContent();
  assert.equal(stamp.split(' ')[2], String(time));
  const svg = Buffer.from((await shown.getAttribute('src')).split(',')[1], 'base64').toString();
  assert.ok(svg.includes(`>${stamp}<`), `the frame at t = ${time} shows another time`);
  const { width, height } = await shown.boundingBox();
  return { size: `${width}×${height}`, pixels: (await shown.screenshot()).toString('base64') };
}

async function checkSlider(figure) {
  const slider = figure.getByRole('slider');
  await checkFrame(figure, TIMES.at(-1));
  await slider.click({ position: { x: 1, y: 5 } });
  const frames = [];
  for (const time of TIMES) {
    frames.push(await checkFrame(figure, time));
    await slider.press('ArrowRight');
  }
  assert.equal(new Set(frames.map(({ size }) => size)).size, 1, 'the frames differ in size');
  assert.equal(new Set(frames.map(({ pixels }) => pixels)).size, TIMES.length, 'two frames look alike');
}

async function checkPage(page, url) {
  const faults = [];
  page.on('console', (message) => faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => (faults.push("a user's text ran as a script"), dialog.dismiss()));
  page.on('request', (request) => request.url() === url || faults.push(`a request for ${request.url()}`));
  await page.goto(url);

  assert.equal(await page.locator('h1').textContent(), MARKUP);
  assert.ok(
    await page.locator('img').evaluateAll((images) => images.every((image) => image.naturalWidth > 0)),
  );
  assert.equal(await page.locator('figcaption').count(), await page.locator('figure').count());
  const figures = page.locator('figure', { has: page.getByRole('slider') });
  await checkSlider(figures.first());
  // Each slider moves only its own figure.
  await figures.first().getByRole('slider').press('Home');
  await checkSlider(figures.last());
  await checkFrame(figures.first(), TIMES[0]);
  assert.deepEqual(faults, []);
}

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);
assert.ok(executablePath, 'chromium is not on the PATH');
const kept = process.argv[2];
const work = kept ?? mkdtempSync(join(tmpdir(), 'allmach-browser-'));
const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
try {
  const page = await browser.newPage({ offline: true });
  await checkPage(page, pathToFileURL(await writeReport(join(work, 'bubble'))).href);
  if (kept) await page.screenshot({ path: join(kept, 'report.png'), fullPage: true });
  console.log('The report works offline, with its sliders.');
} finally {
  await browser.close();
  if (!kept) rmSync(work, { recursive: true });
}
