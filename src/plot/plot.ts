import { join } from 'node:path';
import { InputError } from '../errors.js';
import { makeFolder, writeAtomically, writing } from '../store/files.js';
import { svgToPng } from './draw/png.js';
import { drawFigure, type DrawnFigure, type FigureRequest } from './figure.js';
import { addToManifests, FIGURES } from './manifest.js';
import { planFigures } from './plan.js';
import { reportHtml } from './report.js';
import { withSources } from './sources.js';

const REPORT = 'report.html';

export interface PlotOptions extends FigureRequest {
  /** A name for each folder in the legends. */
  labels?: string[];
  formats: ('png' | 'svg')[];
  out?: string;
  report?: boolean;
  onWarning(text: string): void;
  onProgress?(drawn: number, total: number): void;
}

export interface PlotSummary {
  /** The folder of the figures. */
  dir: string;
  files: string[];
  report?: string;
}

/** Draws the runs and studies in `locations`. Nothing is written unless the whole request can be met. */
export function plot(locations: string[], options: PlotOptions): Promise<PlotSummary> {
  return withSources(locations, options.labels ?? [], options.onWarning, async (sources) => {
    const planned = planFigures(sources, options);
    if (planned.length === 0 && !options.report)
      throw new InputError(`There is nothing of that kind to draw in ${locations.join(', ')}.`);
    const [home, alone] = [sources[0].dir, sources.length === 1];
    const dir = options.out ?? join(home, FIGURES, alone ? '' : 'overlay');
    if (options.formats.length > 0) writing(dir, () => makeFolder(dir));

    const save = (path: string, content: string | Uint8Array): void => {
      writeAtomically(path, content);
      addToManifests(
        sources.map((source) => source.dir),
        path,
      );
    };
    const files: string[] = [];
    const shown: DrawnFigure[] = [];
    for (const [i, figure] of planned.entries()) {
      const drawn = await drawFigure(figure, options);
      for (const format of options.formats) {
        files.push(join(dir, `${figure.name}.${format}`));
        save(files.at(-1)!, format === 'svg' ? drawn.svg : await svgToPng(drawn.svg));
      }
      if (options.report) shown.push(drawn);
      options.onProgress?.(i + 1, planned.length);
    }
    if (!options.report) return { dir, files };
    const report = join(alone && !options.out ? home : dir, REPORT);
    save(report, reportHtml(sources, shown));
    return { dir, files, report };
  });
}
