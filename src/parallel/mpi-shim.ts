// The few functions through which allmach calls the system's MPI. MPI's types differ between its implementations, so
// the system's own mpicc builds them.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadKoffi } from '../compile/backend.js';
import { LONGEST_BUILD_MS, describeProgram } from '../compile/c-compiler.js';
import { cacheFolder, digestOf, openCache } from '../compile/native-cache.js';
import { InputError } from '../errors.js';

const SOURCE = `
#include <mpi.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

/* MPI would spin for ever, on a core that the writer, the compiler or another rank may need. */
static void idle(double waited) {
  if (waited < 2e-5) return;
  if (waited < 5e-3) { sched_yield(); return; }
  struct timespec pause = { 0, waited < 0.2 ? (long)(waited * 1e7) : 2000000 };
  nanosleep(&pause, 0);
}

static void finish(int count, MPI_Request *requests) {
  double since = MPI_Wtime();
  for (int index = 0, done; index < count;) {
    MPI_Test(requests + index, &done, MPI_STATUS_IGNORE);
    if (done) index++;
    else idle(MPI_Wtime() - since);
  }
}

void allmach_start(int32_t *found) {
  int level, rank, size;
  MPI_Init_thread(0, 0, MPI_THREAD_SERIALIZED, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  found[0] = rank, found[1] = size, found[2] = level >= MPI_THREAD_SERIALIZED;
}

void allmach_end(void) { MPI_Finalize(); }
void allmach_abort(void) { MPI_Abort(MPI_COMM_WORLD, 1); }

/* Each transfer is five numbers: whether it is a send, the other rank, a tag, the address and the bytes. */
void allmach_transfer(char *memory, const double *list, int count) {
  MPI_Request *requests = malloc(count * sizeof(MPI_Request));
  for (int index = 0; index < count; index++, list += 5) {
    char *at = memory + (int64_t)list[3];
    if (list[0]) MPI_Isend(at, list[4], MPI_BYTE, list[1], list[2], MPI_COMM_WORLD, requests + index);
    else MPI_Irecv(at, list[4], MPI_BYTE, list[1], list[2], MPI_COMM_WORLD, requests + index);
  }
  finish(count, requests);
  free(requests);
}

/* The bits that any rank has set. No order of the ranks can change them. */
void allmach_pool(char *memory, int64_t address, int words) {
  MPI_Request request;
  MPI_Iallreduce(MPI_IN_PLACE, memory + address, words, MPI_UINT32_T, MPI_BOR, MPI_COMM_WORLD, &request);
  finish(1, &request);
}

/* The bytes of the next message, or -1 if none comes in time. */
int allmach_expect(int from, int tag, double waited, double seconds) {
  MPI_Status status;
  for (double since = MPI_Wtime(); MPI_Wtime() - since < seconds; idle(waited + MPI_Wtime() - since)) {
    int found, bytes;
    MPI_Iprobe(from, tag, MPI_COMM_WORLD, &found, &status);
    if (found) return MPI_Get_count(&status, MPI_BYTE, &bytes), bytes;
  }
  return -1;
}
`;

const compiler = (): string => process.env.MPICC?.trim() || 'mpicc';

/** These libraries would take over SIGSEGV, by which V8 checks WebAssembly's bounds, and SIGHUP. */
const QUIET = { UCX_ERROR_SIGNALS: '', UCX_DEBUG_SIGNO: '0', HFI_NO_BACKTRACE: '1', IPATH_NO_BACKTRACE: '1' };

/** UCX would rewrite the code of mmap while V8's threads run it. */
const UNHOOKED = { UCX_MEM_EVENTS: 'no', UCX_MEM_MMAP_HOOK_MODE: 'none' };

/** MPI leaves threads and handlers behind, so its code must stay when Node lets go of the shim. */
const FLAGS = ['-O2', '-shared', '-fPIC', '-w', ...(process.platform === 'linux' ? ['-Wl,-z,nodelete'] : [])];

/** Ranks may build it at the same time. Its checksum is part of its name, so none can mix up two builds. */
function build(cache: string, stem: string): string {
  const folder = mkdtempSync(`${stem}.so.building`);
  try {
    const [source, built, pointer] = ['shim.c', 'shim.so', 'name'].map((name) => join(folder, name));
    writeFileSync(source, SOURCE);
    const { status, stderr } = spawnSync(
      '/bin/sh',
      ['-c', '$MPICC "$@"', 'sh', ...FLAGS, '-o', built, source],
      { env: { ...process.env, MPICC: compiler() }, encoding: 'utf8', timeout: LONGEST_BUILD_MS },
    );
    if (status !== 0 || !existsSync(built)) {
      const lines = (stderr ?? '').trim().split('\n');
      const reason = lines.find((line) => /error/i.test(line)) ?? (lines[0] || `exit status ${status}`);
      throw new Error(`"${compiler()}" cannot build a library with MPI: ${reason.slice(0, 200)}`);
    }
    const digest = digestOf(readFileSync(built));
    writeFileSync(pointer, digest);
    renameSync(built, libraryOf(cache, digest));
    renameSync(pointer, `${stem}.mpi`);
    return libraryOf(cache, digest);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const libraryOf = (cache: string, digest: string): string => join(cache, `mpi-${digest.slice(0, 32)}.so`);

function lookUp(cache: string, stem: string): string | undefined {
  try {
    const digest = readFileSync(`${stem}.mpi`, 'utf8');
    if (digestOf(readFileSync(libraryOf(cache, digest))) === digest) return libraryOf(cache, digest);
  } catch {
    // It is built anew.
  }
}

/** The path of the shim, which is then loaded. Throws an InputError that says what is missing. */
export function loadShim(): string {
  try {
    if (process.platform === 'win32') throw new Error('it is not built on Windows');
    const program = describeProgram(compiler());
    if (!program)
      throw new Error(
        `there is no "${compiler()}". Install Open MPI or MPICH, load its module, or name its compiler in MPICC`,
      );
    let koffi: ReturnType<typeof loadKoffi>;
    try {
      koffi = loadKoffi();
    } catch {
      throw new Error('the package koffi is not installed, or has no binary for this machine');
    }
    const cache = openCache(cacheFolder());
    const stem = join(cache, digestOf([program, process.arch, ...FLAGS, SOURCE].join('\n')).slice(0, 32));
    const path = lookUp(cache, stem) ?? build(cache, stem);
    for (const [name, value] of Object.entries({ ...QUIET, ...UNHOOKED })) process.env[name] ??= value;
    // MPI's own plugins must see its symbols.
    koffi.load(path, { global: true });
    return path;
  } catch (error) {
    throw new InputError(`--mpi cannot use MPI: ${(error as Error).message}.`);
  }
}
