import { defineCommand } from './command.js';
import { textFlag } from './flags.js';
import { presentStudy, studyFlags } from './study.js';

export const convergeCommand = defineCommand({
  usage: 'converge <case>',
  summary: 'Measure errors and orders under grid refinement',
  examples: [
    [
      'Against the exact solution, for two values of eps',
      'allmach converge vortex --cells 50,100,200 --eps 1e-1,1e-4',
    ],
    [
      'Against the finest grid, as a table for a paper',
      'allmach converge pulses --cells 100,200,400,3200 --format latex',
    ],
    [
      'Against a fine run of the explicit scheme',
      'allmach run sod --scheme rusanov --cells 8000 --out fine\n  allmach converge sod --cells 100,200,400 --reference fine',
    ],
  ],
  flags: (parser) =>
    studyFlags(parser).option(
      'reference',
      textFlag("exact, finest or a result's file (default: exact if the case has it, or else finest)"),
    ),
  action: (args) =>
    presentStudy(args, async (options) => {
      const { converge } = await import('../study/converge.js');
      return converge(args.case, { ...options, reference: args.reference });
    }),
});
