/** The names in a run's folder. */
export const SOLUTION = 'solution.h5';
export const XDMF = 'solution.xmf';
export const SUMMARY = 'summary.json';
export const CHECKPOINTS = 'checkpoint';
/** Where runs and studies go unless they are given a folder. */
export const RUNS = 'runs';
