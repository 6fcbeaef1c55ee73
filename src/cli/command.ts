import type { Argv, CommandModule } from 'yargs';

interface Command<Arguments> {
  /** Such as `run <case>`. */
  usage: string;
  summary: string;
  /** A comment, and the command line that it explains. */
  examples: readonly (readonly [comment: string, line: string])[];
  flags(parser: Argv): Argv<Arguments>;
  /** Import heavy modules in here, so that `--help` stays quick. */
  action(args: Arguments): Promise<void>;
}

export function defineCommand<Arguments>(command: Command<Arguments>): CommandModule {
  // Not yargs's own examples, whose two columns break a command over lines.
  const examples = command.examples.map(([comment, line]) => `  # ${comment}\n  ${line}`).join('\n\n');
  return {
    command: command.usage,
    describe: command.summary,
    builder: (parser) => command.flags(parser).epilogue(`Examples:\n${examples}`) as Argv,
    handler: (args) => command.action(args as Arguments),
  };
}
