// Options for sbatch, each kept as the text that follows #SBATCH.
import { InputError } from '../../errors.js';

/** sbatch splits a directive at spaces outside quotes, and expands nothing. */
export function directiveWord(text: string): string {
  return /^[\w%/.,:=+@-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** A user's options as they would write them after #SBATCH. */
export function userDirective(given: string): string {
  const options = given.trim();
  if (!options.startsWith('-') || /\p{Cc}/u.test(options)) {
    throw new InputError(
      `An option for sbatch starts with a dash and has one line, such as --time=2:00:00; not "${given}".`,
    );
  }
  if (/(^|\s)(--array|--wrap|-a)/.test(options)) {
    throw new InputError(
      `allmach makes the job array and its commands itself, so it cannot pass on "${given}".`,
    );
  }
  // The shell has already taken the quotes from --comment="two words".
  const [, name, value] = /^(--[\w-]+)=(?!["'])(?!.*\s-)(.+)$/.exec(options) ?? [];
  return name ? `${name}=${directiveWord(value)}` : options;
}

/** Directives as arguments for the command line, where they beat SBATCH_* variables. */
export function argumentsOf(directives: readonly string[]): string[] {
  return directives.flatMap((directive) => {
    const words = directive.match(/(?:\\.|"(?:\\.|[^"])*"|'[^']*'|\S)+/g) ?? [];
    const comment = words.findIndex((word) => word.startsWith('#'));
    return words
      .slice(0, comment < 0 ? undefined : comment)
      .map((word) =>
        word.replace(
          /\\(.)|"((?:\\.|[^"])*)"|'([^']*)'/g,
          (_, escaped, double, single) => escaped ?? single ?? double.replace(/\\(.)/g, '$1'),
        ),
      );
  });
}

/** The last value that the directives give an option, which has a long and a short name. */
export function valueIn(directives: readonly string[], long: string, short: string): string | undefined {
  const words = argumentsOf(directives);
  const values = words.map((word, i) =>
    word === `--${long}` || word === `-${short}`
      ? words[i + 1]
      : new RegExp(`^(?:--${long}=|-${short})(.+)`).exec(word)?.[1],
  );
  return values.findLast((value) => value !== undefined);
}

export function asksForMemory(directives: readonly string[]): boolean {
  return (
    argumentsOf(directives).some((word) => /^--mem($|=|-per-)/.test(word)) ||
    Object.keys(process.env).some((name) => name.startsWith('SBATCH_MEM_PER_'))
  );
}
