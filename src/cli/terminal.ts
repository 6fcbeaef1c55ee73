// Results go to stdout; progress, notes and warnings go to stderr.
import { constants } from 'node:os';
import { InputError } from '../errors.js';
import { formatDuration, printable, wrap } from '../format.js';

const WIDTH = Math.min(process.stderr.columns || 80, 80);
export const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGUSR1', 'SIGUSR2', 'SIGHUP'] as const;
const interactive = process.stderr.isTTY && process.env.TERM !== 'dumb';
const started = performance.now();
let barShown = false;
let nextProgress = interactive ? 200 : 2000;
let isQuiet = false;
let stoppedBy: NodeJS.Signals | undefined;

function clearProgress(): void {
  if (barShown) process.stderr.write('\r\x1b[K');
  barShown = false;
}

export function print(text: string): void {
  clearProgress();
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** For all ranks but the first. */
export function keepQuiet(): void {
  isQuiet = true;
}

export function note(text: string): void {
  if (!isQuiet) noteAloud(text);
}

/** A message stays on one line in a log, where it may be searched for. */
export function noteAloud(text: string): void {
  clearProgress();
  const lines = text.split('\n').map(printable);
  process.stderr.write(`${(interactive ? lines.flatMap((line) => wrap(line, WIDTH)) : lines).join('\n')}\n`);
}

export function warn(text: string): void {
  note(`Warning: ${text}`);
}

/** Shows a bar on a terminal. In a log it writes plain lines, fewer as time goes on. Call it as often as you like. */
export function showProgress(fraction: number, detail: string, secondsLeft?: number): void {
  const elapsed = performance.now() - started;
  if (elapsed < nextProgress) return;
  nextProgress = elapsed + (interactive ? 100 : Math.min(Math.max(elapsed / 5, 5000), 300_000));
  const left = secondsLeft === undefined ? '' : `, ${formatDuration(Math.ceil(secondsLeft))} left`;
  const text = `${String(Math.floor(100 * fraction)).padStart(3)}%  ${detail}${left}`;
  if (!interactive) return note(text);
  const filled = Math.floor(20 * fraction);
  const line = `${'█'.repeat(filled)}${'░'.repeat(20 - filled)} ${text}`;
  process.stderr.write(`\r${line.slice(0, WIDTH - 1)}\x1b[K`);
  barShown = true;
}

/** Turns the signals that ask for a stop into an AbortSignal, with their name as its reason. A second Ctrl-C quits at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let firstAt = 0;
  for (const name of STOP_SIGNALS.filter((name) => name in constants.signals)) {
    process.on(name, () => {
      // Node undoes what nohup does to SIGHUP, but a run that writes to no terminal has none to lose.
      if (name === 'SIGHUP' && !process.stdout.isTTY && !process.stderr.isTTY) return;
      // npx and npm pass a terminal's Ctrl-C on, so that one press arrives twice.
      if (stoppedBy && name === 'SIGINT' && performance.now() - firstAt > 500) {
        process.removeAllListeners(name).kill(process.pid, name);
      }
      if (stoppedBy) return;
      stoppedBy = name;
      firstAt = performance.now();
      note(`${name}: saving a checkpoint and stopping.`);
      controller.abort(name);
    });
  }
  return controller.signal;
}

export function reportError(error: unknown): void {
  noteAloud(`Error: ${error instanceof Error ? error.message : error}`);
  setExitStatus(error);
}

export function setExitStatus(error: unknown): void {
  process.exitCode = error instanceof InputError ? 2 : 1;
}

/** Sets the exit status for the outcome of a run or a study. */
export function exitWith(status: 'done' | 'stopped' | 'failed' | 'pending'): void {
  if (status === 'failed') process.exitCode = 1;
  if (status === 'stopped') process.exitCode = stoppedBy ? 128 + constants.signals[stoppedBy] : 1;
}
