import { GAS_FRACTION } from '../case/fields.js';
import type { OutputField } from '../case/problem.js';
import { AXIS_NAMES, cellsPerAxis, faceAxis, type Grid } from '../grid/grid.js';
import { hasWholeVelocity } from './fields.js';
import { SOLUTION } from './folder.js';

/** Tells our file from a user's of the same name. */
export const XDMF_SIGNATURE = '<!-- Written by allmach. In ParaView, choose an Xdmf3 reader. -->';

function dataItem(format: string, shape: readonly number[], content: string): string {
  const type = `Format="${format}" NumberType="Float" Precision="8"`;
  return `<DataItem ${type} Dimensions="${shape.join(' ')}">${content}</DataItem>`;
}

/** XDMF has no line mesh with cell data, so a 1D grid becomes a strip that is one cell high. */
function mesh(grid: Grid): string[] {
  const counts = grid.map(({ edges }) => edges.length);
  const items = counts.map((count, axis) =>
    dataItem('HDF', [count], `${SOLUTION}:/${AXIS_NAMES[axis]}_face`),
  );
  if (grid.length === 1) {
    const { edges } = grid[0];
    counts.push(2);
    items.push(dataItem('XML', [2], `0 ${(edges[edges.length - 1] - edges[0]) / 10}`));
  }
  return [
    `<Topology TopologyType="${counts.length}DRectMesh" Dimensions="${counts.toReversed().join(' ')}"/>`,
    `<Geometry GeometryType="${counts.length === 3 ? 'VXVYVZ' : 'VXVY'}">`,
    ...items.map((item) => `  ${item}`),
    '</Geometry>',
  ];
}

/** ParaView reads no HyperSlab item, but it takes a selection as `start:stride:count:whole` after the path. */
function attribute(name: string, shape: number[], record: number, records: number): string {
  const selection = [
    [record, ...shape.map(() => 0)],
    [1, ...shape.map(() => 1)],
    [1, ...shape],
    [records, ...shape],
  ];
  return onCells(
    name,
    shape,
    `${SOLUTION}:/${name}|${selection.map((numbers) => numbers.join(' ')).join(':')}`,
  );
}

function onCells(name: string, shape: number[], source: string): string {
  const type = name === 'velocity' ? 'Vector' : 'Scalar';
  return `<Attribute Name="${name}" AttributeType="${type}" Center="Cell">${dataItem('HDF', shape, source)}</Attribute>`;
}

/** The text of `solution.xmf`, in pieces. ParaView shows no data on faces, so it gets the cells' `velocity`. */
export function* xdmfText(
  grid: Grid,
  fields: readonly OutputField[],
  times: readonly number[],
  withGasFraction = false,
): Generator<string> {
  const shape = cellsPerAxis(grid).reverse();
  const shown = fields
    .filter((field) => faceAxis(field) < 0)
    .map((name): [string, number[]] => [name, shape]);
  if (hasWholeVelocity(grid, fields)) shown.push(['velocity', [...shape, 3]]);
  yield `<?xml version="1.0" encoding="UTF-8"?>\n${XDMF_SIGNATURE}\n<Xdmf Version="3.0">\n<Domain>\n`;
  yield '<Grid Name="solution" GridType="Collection" CollectionType="Temporal">\n';
  for (const [record, time] of times.entries()) {
    const data = shown.map(([name, shape]) => attribute(name, shape, record, times.length));
    if (withGasFraction) data.push(onCells(GAS_FRACTION, shape, `${SOLUTION}:/${GAS_FRACTION}`));
    const lines = [`<Time Value="${time}"/>`, ...mesh(grid), ...data];
    yield `  <Grid Name="cells" GridType="Uniform">\n    ${lines.join('\n    ')}\n  </Grid>\n`;
  }
  yield '</Grid>\n</Domain>\n</Xdmf>\n';
}
