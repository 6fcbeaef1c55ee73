import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { packagePath } from '../../src/package.js';
import type { DrawnFigure } from '../../src/plot/figure.js';
import type { PlotSummary } from '../../src/plot/options.js';
import type { Table } from '../../src/study/table/table.js';

/** One part of the report, which keeps the commands that made it and their figures. */
export class Section {
  readonly commands: string[] = [];
  readonly figures: DrawnFigure[] = [];
  readonly tables: Table[] = [];
  /** The figures that are out of their bounds. */
  readonly misses: string[] = [];

  constructor(
    readonly title: string,
    /** What was published. */
    readonly published: string,
    /** Where the commands run. */
    readonly dir: string,
    private readonly resume: boolean,
  ) {}

  /** Runs `allmach LINE --json`, where no word of the line holds a space. */
  private allmach<Output>(line: string, ...more: string[]): Output {
    this.commands.push(`allmach ${line}`);
    console.error(`allmach ${line}`);
    const args = [packagePath('dist/bundle/allmach.js'), ...line.split(' '), ...more, '--json'];
    const { status, signal, stdout } = spawnSync(process.execPath, args, {
      cwd: this.dir,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    if (status !== 0) throw new Error(`"allmach ${line}" ended with ${signal ?? `status ${status}`}.`);
    return JSON.parse(stdout);
  }

  /** A `run`, `sweep` or `converge`. */
  compute<Summary>(line: string): Summary {
    return this.allmach(line, ...(this.resume ? [] : ['--overwrite']));
  }

  /** Draws into figures/NAME, and shows in the report the files that match `shown`. */
  plot(name: string, line: string, shown = /./): void {
    const { files } = this.allmach<PlotSummary>(`plot ${line} --out figures/${name}`);
    for (const file of files.filter((path) => path.endsWith('.svg') && shown.test(basename(path)))) {
      const svg = readFileSync(join(this.dir, file), 'utf8');
      this.figures.push({ frames: [{ svg }], description: `${name}: ${basename(file, '.svg')}` });
    }
  }
}

export type NewSection = (title: string, published: string) => Section;
