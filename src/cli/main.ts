import yargs, { type Argv } from 'yargs';
import { VERSION } from '../package.js';
import { casesCommand } from './cases.js';
import { convergeCommand } from './converge.js';
import { reportOnce } from './launched.js';
import { plotCommand } from './plot.js';
import { runCommand } from './run.js';
import { statusCommand } from './status.js';
import { joinSbatchValues } from './study.js';
import { sweepCommand } from './sweep.js';
import { reportError } from './terminal.js';
import { checkIgnored, usageError, type KnownFlags } from './usage.js';

/** Missing from @types/yargs. */
interface UntypedMethods {
  usageConfiguration(settings: { 'hide-types': boolean }): void;
  getOptions(): KnownFlags;
}

const COMMANDS = [runCommand, sweepCommand, convergeCommand, statusCommand, plotCommand, casesCommand];

// A reader that has gone away, as in `allmach cases | head -1`, is no reason to give up a run.
process.stderr.on('error', () => {});
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') reportError(new Error(`Cannot write to standard output (${error.code}).`));
});
process.on('uncaughtException', (error) => {
  reportError(error);
  process.exit();
});

try {
  const args = joinSbatchValues(process.argv.slice(2));
  const parser = yargs(args) as Argv & UntypedMethods;
  const usages = COMMANDS.map(({ command }) => String(command));
  parser.usageConfiguration({ 'hide-types': true });
  await parser
    .scriptName('allmach')
    .usage('allmach solves the Euler equations at every Mach number.\n\nUsage: allmach <command> [flags]')
    .command(COMMANDS)
    .demandCommand(1)
    .middleware(() => checkIgnored(args, parser.getOptions()))
    .epilogue('Start with "allmach run vortex". "allmach <command> --help" shows examples.')
    .parserConfiguration({ 'camel-case-expansion': false, 'dot-notation': false, 'boolean-negation': false })
    .strict()
    .locale('en')
    .version(VERSION)
    .alias('help', 'h')
    .wrap(80)
    .exitProcess(false)
    .fail((message, error) => {
      throw message ? usageError(message, args, parser.getOptions(), usages) : error;
    })
    .parseAsync();
} catch (error) {
  await reportOnce(error);
}
