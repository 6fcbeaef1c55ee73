import { defineCommand } from './command.js';
import { textFlag } from './flags.js';
import { presentStudy, studyFlags } from './study.js';

export const convergeCommand = defineCommand({
  usage: 'converge <case>',
  summary: 'Measure errors and orders as the grid or the step is refined',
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
      'In time, each run against the next finer one',
      'allmach converge vortex --cells 32 --dt 0.04,0.02,0.01 --reference successive',
    ],
    [
      'Against a fine run of the explicit scheme',
      'allmach run sod --scheme rusanov --cells 8000 --out fine\n  allmach converge sod --cells 100,200,400 --reference fine',
    ],
  ],
  flags: (parser) =>
    studyFlags(parser)
      .describe('dt', "The coarsest grid's fixed step; or a list, such as 0.04,0.02,0.01, for orders in time")
      .option(
        'reference',
        textFlag(
          "exact, finest, successive or a result's file (default: exact if the case has it and the grid is refined, or else finest)",
        ),
      ),
  action: (args) =>
    presentStudy(args, async (options) => {
      const { converge } = await import('../study/converge.js');
      return converge(args.case, { ...options, reference: args.reference });
    }),
});
