import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../errors.js';
import { membersOf, type StudyResult } from './results.js';

export const STUDY_FORMAT = 1;

function parseStudy(path: string): StudyResult {
  try {
    const study: StudyResult = JSON.parse(readFileSync(path, 'utf8'));
    if (study.format_version > STUDY_FORMAT) throw new Error('a newer allmach wrote it');
    if (!Array.isArray(membersOf(study))) throw new Error('it lists no runs');
    return study;
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${(error as Error).message}.`);
  }
}

/** The sweep or convergence study in a folder, if it holds one. Its paths follow a folder that has moved. */
export function readStudy(dir: string): StudyResult | undefined {
  const path = ['sweep.json', 'converge.json'].map((name) => resolve(dir, name)).find(existsSync);
  if (!path) return undefined;
  const study = parseStudy(path);
  study.dir = resolve(dir);
  for (const member of membersOf(study)) member.dir = join(study.dir, basename(member.dir));
  return study;
}
