import { basename } from 'node:path';
import { InputError } from '../errors.js';
import { formatCount, printable, wrap } from '../format.js';
import { DEFAULT_CONTOURS, DEFAULT_FORMATS, FORMATS, type PlotSummary } from '../plot/options.js';
import { NORM_NAMES } from '../study/results.js';
import { defineCommand } from './command.js';
import { numberFlag, repeatedFlag, switchFlag, textFlag } from './flags.js';
import {
  choices,
  entries,
  files,
  formulas,
  parseContours,
  parseLine,
  parseRange,
  parseSlice,
  parseTimes,
  parseWindow,
  widthInPoints,
} from './plot-flags.js';
import { note, print, printJson, showProgress, warn } from './terminal.js';

const contentFlags = {
  field: repeatedFlag(
    'rho, theta, rho_theta, p2, p, u, v, w, speed, momentum, momentum_x, mach, mach_over_eps, ' +
      'divergence, vorticity, vorticity_x, theta_prime, rho_prime, p_prime, theta_anomaly, any other that the run has stored, ' +
      "an error such as error_u, or a formula such as 'ke=rho*speed^2/2'",
  ),
  history: repeatedFlag('Diagnostics to draw against time, such as energy,dt, or integrals'),
  probe: repeatedFlag('Probes whose fields to draw against time; --field chooses among those'),
  profile: repeatedFlag("Profiles of the case's output.profiles or output.statistics"),
  spectrum: repeatedFlag('Fields, or kinetic_energy, whose power to draw against the wavenumber'),
  time: repeatedFlag('The times of records, or first, last or all; 600..1200 averages statistics'),
  slice: repeatedFlag('z=0.5 for a plane in 3D; y=0.5,z=0.5 for a line'),
  line: textFlag('0,0:1,1 for a profile between two points'),
  window: repeatedFlag('x=0:5000,y=0:3000 for a part of the domain'),
  overlay: repeatedFlag("exact, or a text table's file, to lay over profiles and histories"),
  arrows: switchFlag('The velocity as arrows, over maps'),
  streamlines: switchFlag('The velocity as streamlines, over maps'),
  norm: repeatedFlag("The norms of a study's errors: l1, l2, max"),
  against: textFlag("The x axis of a study's charts: eps, cells, dt, seconds or a varied key"),
  difference: switchFlag('The fields of the first run less those of the second'),
};

const styleFlags = {
  title: textFlag("Replaces each figure's title"),
  label: repeatedFlag("A folder's name in the legend; give it once for each folder"),
  range: textFlag('MIN,MAX of the colour bar or the y axis'),
  log: switchFlag('A logarithmic colour bar or y axis'),
  aspect: numberFlag('aspect', "A map's width over its height (default: the domain's)"),
  contours: {
    type: 'string',
    describe: `Contour lines on maps: about this many (default: ${DEFAULT_CONTOURS})`,
  },
  levels: repeatedFlag('Contour lines at these values'),
  panels: switchFlag("Put a map's times side by side in one figure"),
  'own-scale': switchFlag('A scale for each panel and each time'),
  width: textFlag('The printed width, such as 8.5cm; also mm, in or pt'),
  'font-size': numberFlag('font-size', 'Of all text, in points (default with --width: 9)'),
  bare: switchFlag('Leave out the title and the subtitle'),
} as const;

export const reportFlag = { report: switchFlag('Also write report.html, with tables and figures') };

/** `--report` of the commands that compute. A stop by a signal should be quick, so it gets none. */
export async function writeReport({ dir, status }: { dir: string; status: string }): Promise<void> {
  if (status === 'stopped') return;
  const { plot } = await import('../plot/plot.js');
  try {
    const { report } = await plot([dir], { formats: [], report: true, onWarning: warn });
    note(`The report is ${report}`);
  } catch (error) {
    // A failure may have left nothing to show, and must keep its own exit status.
    if (status !== 'failed') throw error;
    warn(`There is no report: ${(error as Error).message}`);
  }
}

function describePlot({ dir, files, report }: PlotSummary, formats: readonly string[]): string {
  const names = [
    ...new Set(files.map((file) => basename(file).replace(/(-arrows|-streamlines)\.csv$|\.\w+$/, ''))),
  ];
  const kinds = new Intl.ListFormat('en-GB').format(formats.map((format) => format.toUpperCase()));
  return [
    `${formatCount(names.length, 'figure')} as ${kinds} in ${printable(dir)}:`,
    ...wrap(`  ${names.join(', ')}`),
    ...(report ? [`The report is ${printable(report)}`] : []),
  ].join('\n');
}

export const plotCommand = defineCommand({
  usage: 'plot <dirs..>',
  summary: 'Draw runs, sweeps and convergence studies',
  examples: [
    ['The usual figures, in runs/vortex/figures', 'allmach plot runs/vortex'],
    ['Chosen fields at chosen times', 'allmach plot runs/vortex --field mach,vorticity --time 0,1'],
    ['Two runs overlaid along a line', 'allmach plot coarse fine --field rho --slice y=0.5'],
    ['An animation', 'allmach plot runs/vortex --field vorticity --time all --format gif'],
    ['A difference, for a paper', 'allmach plot a b --difference --field u --contours --format pdf'],
    [
      'A formula along the diagonal, with the exact solution',
      "allmach plot runs/vortex --field 'ke=rho*speed^2/2' --line 0,0:1,1 --overlay exact",
    ],
    [
      "At a journal's size",
      'allmach plot runs/vortex --field p2 --streamlines --width 8.5cm --font-size 8 --bare',
    ],
    ['One page with the tables, figures and settings', 'allmach plot my-sweep --report'],
  ],
  flags: (parser) =>
    parser
      .positional('dirs', {
        type: 'string',
        array: true,
        demandOption: true,
        describe: 'Folders of runs or studies; several are overlaid',
      })
      .options({
        ...contentFlags,
        ...styleFlags,
        ...reportFlag,
        format: repeatedFlag('png, svg, pdf, or gif for an animation (default: png,svg)'),
        data: switchFlag("Also write each figure's numbers as CSV"),
        out: textFlag('The folder for the figures (default: DIR/figures)'),
        json: switchFlag('List the files as one JSON object'),
      })
      .group(Object.keys(contentFlags), 'What to draw (lists take commas):')
      .group(Object.keys(styleFlags), 'How to draw it:'),
  async action(args) {
    if (args.aspect !== undefined && args.aspect <= 0) throw new InputError('--aspect must be positive.');
    if (args.out === '') throw new InputError('--out needs the name of a folder.');
    const formats = choices('format', args.format, FORMATS) ?? DEFAULT_FORMATS;
    const { title, log, aspect, against, out, report, difference, panels, data, arrows, streamlines, bare } =
      args;
    const { plot } = await import('../plot/plot.js');
    const summary = await plot(args.dirs, {
      ...{
        title,
        log,
        aspect,
        against,
        out,
        report,
        formats,
        difference,
        panels,
        data,
        arrows,
        streamlines,
        bare,
      },
      fields: formulas('field', args.field),
      spectra: formulas('spectrum', args.spectrum),
      overlays: files('overlay', args.overlay),
      line: parseLine(args.line),
      window: parseWindow(args.window),
      ownScale: args['own-scale'],
      width: widthInPoints(args.width),
      fontSize: args['font-size'],
      histories: entries('history', args.history),
      probes: entries('probe', args.probe),
      profiles: entries('profile', args.profile),
      times: parseTimes(args.time),
      slice: parseSlice(args.slice),
      norms: choices('norm', args.norm, NORM_NAMES),
      range: parseRange(args.range),
      contours: parseContours(args.contours, args.levels),
      labels: args.label,
      onWarning: warn,
      onProgress: (drawn, total) => showProgress(drawn / total, `figure ${drawn} of ${total}`),
    });
    if (args.json) printJson(summary);
    else print(describePlot(summary, data ? [...formats, 'csv'] : formats));
  },
});
