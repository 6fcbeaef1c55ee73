import { BACKEND_CHOICES } from '../backend-names.js';
import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';

export const OVERRIDE_KEYS = ['eps', 'end', 'dt', 'scheme', 'tolerance', 'cells', 'set'] as const;

const callback = ['a function', (value: unknown) => typeof value === 'function'] as const;

const SETTINGS: Record<string, readonly [needs: string, accepts: (value: unknown) => boolean]> = {
  out: ['the name of a folder', (value) => typeof value === 'string' && /^[^\0]+$/.test(value)],
  threads: ['a whole number of at least 1', (value) => Number.isInteger(value) && Number(value) >= 1],
  backend: ['auto, native or wasm', (value) => BACKEND_CHOICES.some((choice) => choice === value)],
  overwrite: ['true or false', (value) => typeof value === 'boolean'],
  checkpointEvery: ['a number of seconds, 0 or more', (value) => typeof value === 'number' && value >= 0],
  signal: ['an AbortSignal', (value) => value instanceof AbortSignal],
  onProgress: callback,
  onRecord: callback,
  onWarning: callback,
  onNote: callback,
};

export const SETTING_KEYS = Object.keys(SETTINGS);

/** Refuses options that are not `known`, and bad run settings. Loading the case checks the overrides. */
export function checkOptions(options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null) throw new InputError('The options must be an object.');
  for (const [key, value] of Object.entries(options)) {
    if (!known.includes(key)) throw new InputError(`Unknown option "${key}". ${suggestion(key, known)}`);
    if (value === undefined || !SETTING_KEYS.includes(key)) continue;
    const [needs, accepts] = SETTINGS[key];
    const name = key === 'checkpointEvery' ? 'The time between checkpoints' : `The option "${key}"`;
    const given = typeof value === 'string' ? `"${value}"` : String(value);
    if (!accepts(value)) throw new InputError(`${name} must be ${needs}, not ${given}.`);
  }
}
