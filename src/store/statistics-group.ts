// The group `statistics` of solution.h5, which has times of its own. xarray opens it alone, so it has its coordinates.
import type { File } from 'h5wasm/node';
import { INTERVAL_NAMES, STATISTICS, type Statistics, statisticPath } from '../case/statistics.js';
import { isBefore } from '../case/times.js';
import type { DiagnosticColumns } from '../engine/types.js';
import { AXIS_NAMES, type Grid, centres } from '../grid/grid.js';
import type { Attributes } from './attributes.js';
import type { Datasets } from './datasets.js';
import { statisticUnit } from './statistic-units.js';

const [TIME, START] = INTERVAL_NAMES.map(statisticPath);
/** Values in a chunk. */
const CHUNK = 1024;

export const isStatistic = (column: string): boolean => column.startsWith(statisticPath(''));

/** The long name and the unit of a dataset of the group, other than a height. */
export function describeStatistic(
  statistics: Statistics | undefined,
  path: string,
): [longName: string, si: Attributes] | undefined {
  if (path === TIME || path === START)
    return [`${path === TIME ? 'end' : 'start'} of the interval`, { units: 's' }];
  const profile = statistics?.profiles.find(({ name }) => statisticPath(name) === path);
  return profile && [`mean of ${profile.text}`, { units: statisticUnit(statistics!, profile.expression) }];
}

export class StatisticsGroup {
  private readonly profiles: { path: string; height: string; levels: Float64Array }[];
  /** Of the intervals so far. */
  private starts: number[] = [];

  constructor(
    private readonly datasets: Datasets,
    grid: Grid,
    { profiles }: Statistics,
  ) {
    const [axis, vertical] = [AXIS_NAMES[grid.length - 1], grid.at(-1)!];
    this.profiles = profiles.map(({ name, onFaces }) => ({
      path: statisticPath(name),
      height: statisticPath(onFaces ? `${axis}_face` : axis),
      levels: onFaces ? vertical.edges : centres(vertical),
    }));
  }

  begin(file: File): void {
    const { datasets, profiles } = this;
    file.create_group(STATISTICS, true);
    datasets.addGrowing(TIME).make_scale('time');
    datasets.addGrowing(START).attach_scale(0, `/${TIME}`);
    new Map(profiles.map(({ height, levels }) => [height, levels])).forEach((levels, height) =>
      datasets.addCoordinate(height, levels),
    );
    for (const { path, height, levels } of profiles) {
      const dataset = datasets.addGrowing(
        path,
        [levels.length],
        [Math.ceil(CHUNK / levels.length), levels.length],
      );
      [TIME, height].forEach((scale, index) => dataset.attach_scale(index, `/${scale}`));
    }
  }

  /** Goes on in a copy of an earlier file, of which it keeps the intervals that have ended by this time. */
  keep(time: number): void {
    const [ends, starts] = [TIME, START].map((path) => this.datasets.get(path).value as Float64Array);
    this.starts = [...starts.subarray(0, ends.findLastIndex((end) => !isBefore(time, end)) + 1)];
    this.resize();
  }

  /** An interval takes the place of the last one if that has the same start, and so was only a part of it. */
  append(columns: DiagnosticColumns): void {
    const { datasets, starts } = this;
    columns[START]?.forEach((start, index, all) => {
      if (all[index + 1] === start) return;
      if (starts.at(-1) !== start) starts.push(start);
      this.resize();
      const row = [starts.length - 1, starts.length] as [number, number];
      for (const path of [TIME, START]) datasets.get(path).write_slice([row], [columns[path][index]]);
      for (const { path, levels } of this.profiles)
        datasets
          .get(path)
          .write_slice([row], columns[path].slice(index * levels.length, (index + 1) * levels.length));
    });
  }

  private resize(): void {
    const { datasets, starts } = this;
    for (const path of [TIME, START]) datasets.resize(path, starts.length);
    for (const { path, levels } of this.profiles) datasets.resize(path, starts.length, [levels.length]);
  }
}
