#!/usr/bin/env node
// The command's entry. Under `ulimit -v` Node needs a flag that it takes only at its start, so it is started anew.
import { ADDRESS_LIMIT, COMPACT_FLAG, isCompact } from '../address-space.js';
import { STOP_SIGNALS } from './terminal.js';

/** Tells the second process that it has a first. */
const RELAUNCHED = 'ALLMACH_RELAUNCHED';

/** From outside the two processes act as one: signals pass down, and the way of ending passes up. */
async function relaunch(): Promise<void> {
  const { spawn } = await import('node:child_process');
  const socket = (await import('../parallel/launcher.js')).launcherSocket();
  const passed = typeof socket === 'number' ? [socket] : [];
  const child = spawn(process.execPath, [COMPACT_FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc', ...passed],
    // glibc would reserve 64 MiB for each thread's allocations.
    env: {
      MALLOC_ARENA_MAX: '4',
      ...process.env,
      [RELAUNCHED]: '1',
      ...(passed.length > 0 && { PMI_FD: '4' }),
    },
  });
  for (const name of STOP_SIGNALS) process.on(name, () => child.kill(name));
  child.on('exit', (status, signal) => {
    process.exitCode = status ?? 1;
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
}

/**
 * By default V8 optimises all that has run for a moment, HDF5 and the tracing of stencils included, on every thread anew.
 * That took a quarter of a short run's or study's time. What runs for long is optimised all the same.
 */
async function start(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  // Later versions count otherwise, and have a quicker compiler for the first tier.
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=400000');
  setFlagsFromString('--wasm-tiering-budget=20000000');
  await import('./main.js');
}

/** A SIGKILL cannot be passed down, but it closes the channel. */
function followLauncher(): void {
  const die = (): boolean => process.kill(process.pid, 'SIGKILL');
  delete process.env[RELAUNCHED];
  if (!process.connected) die();
  process.on('disconnect', die).channel?.unref();
}

if (process.env[RELAUNCHED] && process.send) followLauncher();
if (ADDRESS_LIMIT < Infinity && !isCompact()) await relaunch();
else await start();
