// The program that each task of a study's job array runs. Its arguments are the task as JSON, and its state file.
import { appendFileSync } from 'node:fs';
import { basename } from 'node:path';
import { exitWith, note, print, showProgress, stopSignal, warn } from './terminal.js';

const signal = stopSignal();
let outOfTime = false;
process.on('SIGUSR2', () => (outOfTime = true));

/** Without this, the study takes the task for dead. */
function end(status: Parameters<typeof exitWith>[0], error?: string): void {
  if (error) note(`Error: ${error}`);
  exitWith(status);
  try {
    if (process.argv[3]) appendFileSync(process.argv[3], `${status}\n${error ?? ''}`);
  } catch {
    // The log has the cause too.
  }
}

try {
  const { requeueTask, runTask } = await import('../study/slurm/task.js');
  const task = JSON.parse(process.argv[2]);
  const onFraction = (fraction: number): void => showProgress(fraction, basename(task.dir));
  const { status, error } = await runTask(task, { signal, onFraction, onWarning: warn, onNote: note });
  end(status, error);
  print(`${status}: ${task.dir}`);
  if (status === 'stopped' && outOfTime) await requeueTask();
} catch (error) {
  end('failed', (error as Error).message);
}
