// What the checks of whole processes share: a scratch folder, and the built command run in it.
import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), 'allmach-check-'));

const running = new Set();
process.on('SIGINT', () => process.exit(130));
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
});

const REPORT_PEAK = `data:text/javascript,
  import { writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => writeSync(3, String(1024 * process.resourceUsage().maxRSS)));`;

/** Starts `allmach ...args --json`. `finished` gives its status, its JSON, its stderr and its peak memory in bytes. */
export function launch(args, { env, root = CHECKOUT, under = [] } = {}) {
  const command = [...under, process.execPath, '--import', REPORT_PEAK, join(root, 'dist/bundle/allmach.js')];
  const child = spawn(command[0], [...command.slice(1), ...args.map(String), '--json'], {
    cwd: scratch,
    env: { ...process.env, ALLMACH_CACHE: join(scratch, 'cache'), ...env },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  running.add(child);
  const texts = ['', '', '', ''];
  for (const stream of [1, 2, 3]) child.stdio[stream].on('data', (text) => (texts[stream] += text));
  const finished = new Promise((resolve) =>
    child.on('close', (status) => {
      running.delete(child);
      const [, stdout, stderr, peak] = texts;
      resolve({ status, json: stdout && JSON.parse(stdout), stderr, peak: Number(peak) });
    }),
  );
  return Object.assign(child, { finished });
}

export function allmach(args, options) {
  return launch(args, options).finished;
}

export async function until(condition, seconds = 120) {
  for (const deadline = Date.now() + 1000 * seconds; !(await condition()); await sleep(20))
    if (Date.now() > deadline) throw new Error(`This never came true: ${condition}`);
}
