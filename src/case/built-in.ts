import { readdirSync, readFileSync } from 'node:fs';
import { InputError } from '../errors.js';
import { packagePath } from '../package.js';
import { suggestion } from './suggest.js';

export function builtInNames(): string[] {
  return readdirSync(packagePath('data/cases'))
    .map((file) => file.replace(/\.yaml$/, ''))
    .sort();
}

/** The file of a built-in case, with its comments. */
export function builtInText(name: string): string {
  const names = builtInNames();
  if (!names.includes(name.toLowerCase())) {
    throw new InputError(`There is no built-in case "${name}". ${suggestion(name, names)}`);
  }
  return readFileSync(packagePath(`data/cases/${name.toLowerCase()}.yaml`), 'utf8');
}

export function builtInCases(): { name: string; description: string }[] {
  return builtInNames().map((name) => ({
    name,
    description: /^description: (.*)$/m.exec(builtInText(name))?.[1] ?? '',
  }));
}
