import { defineCommand } from './command.js';
import { switchFlag } from './flags.js';
import { presentStudy, studyFlags } from './study.js';

export const sweepCommand = defineCommand({
  usage: 'sweep <case>',
  summary: 'Run every combination of listed values',
  examples: [
    ['Fifteen values of eps, and the incompressible limit', 'allmach sweep vortex --eps 1e-1..1e-8:15,0'],
    ['How fast the runs approach that limit', 'allmach sweep vortex --eps 1e-1..1e-4:4 --limit'],
    [
      'Any key of the case, on two grids',
      'allmach sweep vortex --vary parameters.wind=0,0.1,1 --cells 50,100',
    ],
    [
      'On a cluster; repeat the command to gather the table',
      'allmach sweep baroclinic --eps 0.05,0.01 --slurm --sbatch=--time=2:00:00',
    ],
  ],
  flags: (parser) =>
    studyFlags(parser).option(
      'limit',
      switchFlag("Add each run's distance to the eps = 0 run on the same time steps"),
    ),
  action: (args) =>
    presentStudy(args, async (options) => {
      const { sweep } = await import('../study/sweep.js');
      return sweep(args.case, { ...options, limit: args.limit });
    }),
});
