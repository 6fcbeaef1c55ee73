// Mistakes on the command line, in plainer words than yargs has for them.
import { nearest, suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';

/** The flags of the command being parsed, from yargs's `getOptions`. */
export interface KnownFlags {
  key: Record<string, unknown>;
  boolean: string[];
}

/** yargs would quietly read `--overwrite=yes` as false, and pass over all that follows `--`. */
export function checkIgnored(args: readonly string[], flags: KnownFlags): void {
  if (args.slice(0, -1).includes('--')) throw new InputError('Nothing may follow "--".');
  for (const arg of args) {
    const [, name, value] = /^--([^=]+)=(.*)$/s.exec(arg) ?? [];
    if (flags.boolean.includes(name) && !['true', 'false'].includes(value)) {
      throw new InputError(`--${name} takes no value.`);
    }
  }
}

function explain(message: string, args: readonly string[], flags: KnownFlags, usage: string): string {
  if (message.startsWith('Not enough non-option'))
    return `The command is incomplete. Usage: allmach ${usage}`;
  const lacking = /^Not enough arguments following: (.*)/.exec(message)?.[1];
  if (lacking) return `--${lacking} needs a value.`;
  const word = /^Unknown arguments?: (.*?)(, |$)/s.exec(message)?.[1];
  if (word === undefined) return message;
  const typed = args.map((arg) => arg.split('=')[0]).find((arg) => arg === `--${word}` || arg === `-${word}`);
  if (!typed) return `Unexpected argument "${word}".`;
  const close = nearest(
    word,
    Object.keys(flags.key).filter((key) => key.length > 1),
  );
  return `Unknown flag ${typed}.${close ? ` Did you mean "--${close}"?` : ''}`;
}

/** `usages` are those of all commands, such as `run <case>`. */
export function usageError(
  message: string,
  args: readonly string[],
  flags: KnownFlags,
  usages: string[],
): InputError {
  const names = usages.map((usage) => usage.split(' ')[0]);
  const command = args.find((arg) => names.includes(arg));
  if (command) {
    const explanation = explain(message, args, flags, usages[names.indexOf(command)]);
    return new InputError(`${explanation}\nSee "allmach ${command} --help".`);
  }
  const word = args.find((arg) => !arg.startsWith('-'));
  const trouble = word
    ? `Unknown command "${word}". ${suggestion(word, names)}`
    : `Give a command: ${names.join(', ')}.`;
  return new InputError(`${trouble}\nSee "allmach --help".`);
}
