// The program that each task of a study's job array runs. Its one argument is the task as JSON.
import { basename } from 'node:path';
import { exitWith, note, print, showProgress, stopSignal, warn } from './terminal.js';

const signal = stopSignal();
let outOfTime = false;
process.on('SIGUSR2', () => (outOfTime = true));

try {
  const { requeueTask, runTask } = await import('../study/slurm/task.js');
  const task = JSON.parse(process.argv[2]);
  const onFraction = (fraction: number): void => showProgress(fraction, basename(task.dir));
  const { status, error } = await runTask(task, { signal, onFraction, onWarning: warn, onNote: note });
  if (error) note(`Error: ${error}`);
  print(`${status}: ${task.dir}`);
  exitWith(status);
  if (status === 'stopped' && outOfTime) await requeueTask();
} catch (error) {
  note(`Error: ${(error as Error).message}`);
  exitWith('failed');
}
