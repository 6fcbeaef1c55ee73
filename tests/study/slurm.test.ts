// The script on its own. scripts/checks/slurm.sh puts it through a real Slurm.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sweep } from '../../src/index.js';
import { scratch, SWIRL } from '../run/support.js';

describe('the Slurm script', () => {
  it('runs one member for each task, whatever the folder is called', async () => {
    const out = join(scratch(), `it's "$HOME" \`id\` 5%`);
    const sbatch = ['--time=10 -p main', '--comment=two words'];
    const options = { eps: [0.1, 0.2], end: 0.05, limit: true, out, slurm: { dryRun: true, sbatch } };
    const { slurm_script: script } = await sweep(SWIRL, options);
    expect(existsSync(out)).toBe(false);
    expect(script).toContain('#SBATCH --array=0-1\n');
    expect(script).toContain('#SBATCH --time=10 -p main\n#SBATCH --comment="two words"\n');

    execFileSync('sh', { input: script, env: { SLURM_ARRAY_TASK_ID: '1' } });
    const later = await sweep(SWIRL, options);
    expect(later.members.map(({ status }) => status)).toEqual(['pending', 'done']);
    expect(later.members[1].limit!.u).toBeGreaterThan(0);
    expect(later.slurm_script).toContain('#SBATCH --array=0-0\n');
  });

  it.each(['time=10', '--array=0-5', '--time=1\nrm x'])('refuses the option %j', async (option) => {
    await expect(sweep(SWIRL, { out: scratch(), slurm: { dryRun: true, sbatch: [option] } })).rejects.toThrow(
      /sbatch|array/,
    );
  });

  it('refuses functions', async () => {
    const definition = { ...SWIRL, initial: { rho: () => 1, p2: 0 } };
    await expect(sweep(definition, { out: scratch(), slurm: { dryRun: true } })).rejects.toThrow(
      /cannot be sent/,
    );
  });
});
