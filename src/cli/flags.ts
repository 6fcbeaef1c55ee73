import type { BackendChoice } from '../backend-names.js';
import type { Overrides } from '../case/definition.js';
import { parseNumber } from '../case/numbers.js';
import { InputError } from '../errors.js';
import type { RunSettings } from '../run/types.js';

interface ValueFlag<Value> {
  type: 'string';
  /** Lets a value start with a minus sign. */
  nargs: 1;
  describe: string;
  coerce(given: string | string[]): Value;
}

function valueFlag<Value>(describe: string, read: (texts: string[]) => Value): ValueFlag<Value> {
  return { type: 'string', nargs: 1, describe, coerce: (given) => read([given].flat()) };
}

/** A flag with one value, kept as text. If it is given twice, the last counts. */
export function textFlag(describe: string): ValueFlag<string> {
  return valueFlag(describe, (texts) => texts.at(-1)!);
}

/** A flag that may be given many times, with one value each. */
export function repeatedFlag(describe: string): ValueFlag<string[]> {
  return valueFlag(describe, (texts) => texts);
}

export function numberFlag(name: string, describe: string): ValueFlag<number> {
  return valueFlag(describe, (texts) => {
    const number = parseNumber(texts.at(-1)!);
    if (number === undefined) throw new InputError(`--${name} needs a number, not "${texts.at(-1)}".`);
    return number;
  });
}

export function switchFlag(describe: string): { type: 'boolean'; describe: string } {
  return { type: 'boolean', describe };
}

export const caseArgument = {
  type: 'string',
  demandOption: true,
  describe: 'A built-in name (see "allmach cases"), or a YAML or JSON file',
} as const;

/** The flags that change the case. */
export const caseFlags = {
  eps: textFlag('The reference Mach number; 0 is the incompressible limit'),
  cells: textFlag('200 (the other axes keep their ratio to x) or 800x160'),
  end: textFlag('The end time; a later one extends a finished run'),
  dt: textFlag('A fixed time step'),
  scheme: textFlag('first-order, second-order, high-resolution or rusanov'),
  tolerance: textFlag('The relative residual at which the pressure solve stops'),
  set: repeatedFlag('KEY=VALUE for any key of the case; may be repeated'),
};

/** The flags that say where and how a case is run. */
export const runFlags = {
  out: textFlag('The folder for the result (default: under runs/)'),
  overwrite: switchFlag('Replace an earlier result in that folder'),
  threads: numberFlag('threads', 'Default: all usable cores, fewer on a small grid'),
  backend: textFlag('auto (default), native (needs a C compiler) or wasm; all give the same bits'),
  'checkpoint-every': numberFlag('checkpoint-every', 'Wall-clock seconds between checkpoints (default: 300)'),
  json: switchFlag('Print the summary as one JSON object'),
};

/** Splits the text of a flag such as `--set KEY=VALUE`. */
export function splitAssignment(flag: string, text: string): [key: string, value: string] {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InputError(`--${flag} needs KEY=VALUE, not "${text}".`);
  return [text.slice(0, equals).trim(), text.slice(equals + 1)];
}

type CaseArguments = Partial<Record<Exclude<keyof typeof caseFlags, 'set'>, string>> & { set?: string[] };

export function overridesOf({ eps, cells, end, dt, scheme, tolerance, set = [] }: CaseArguments): Overrides {
  const assignments = set.map((text) => splitAssignment('set', text));
  return { eps, cells, end, dt, scheme, tolerance, set: Object.fromEntries(assignments) };
}

interface RunArguments {
  out?: string;
  overwrite?: boolean;
  threads?: number;
  backend?: string;
  'checkpoint-every'?: number;
}

export function runSettingsOf(args: RunArguments): RunSettings & { out?: string } {
  const { out, overwrite, threads } = args;
  const backend = args.backend as BackendChoice | undefined;
  return { out, overwrite, threads, backend, checkpointEvery: args['checkpoint-every'] };
}
