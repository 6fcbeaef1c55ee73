// Node takes longer to load several hundred small modules than a small run takes, so the package runs from bundles.
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';

const FOLDER = 'dist/bundle';
const ENTRIES = {
  allmach: 'dist/src/cli/launch.js',
  index: 'dist/src/index.js',
  'slurm-task': 'dist/src/cli/slurm-task.js',
  member: 'dist/workers/member.js',
  strip: 'dist/workers/strip.js',
  writer: 'dist/workers/writer.js',
};
/** These load files of their own at run time. */
const EXTERNAL = /^(piscina|h5wasm|@resvg|pdfkit|svg-to-pdfkit)/;

/** yargs lays out the help at every start. Ours is ASCII, and measuring it as Unicode took a third of that start. */
const asciiWidths = {
  name: 'ascii-widths',
  resolveId: (id) => (id === 'string-width' ? '\0ascii-width' : null),
  load: (id) => (id === '\0ascii-width' ? 'export default (text) => text.length;' : null),
};

function licencesOf(modules) {
  const packages = new Set(
    modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
  );
  return [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const texts = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
    return [
      `${name} ${version} (${license})\n`,
      ...texts.map((file) => readFileSync(`${folder}/${file}`, 'utf8')),
    ].join('\n');
  });
}

export async function bundle() {
  rmSync(FOLDER, { recursive: true, force: true });
  const { output } = await build({
    input: ENTRIES,
    platform: 'node',
    external: EXTERNAL,
    plugins: [asciiWidths],
    output: { dir: FOLDER, comments: false },
  });
  writeFileSync(
    `${FOLDER}/LICENSES.txt`,
    licencesOf(output.flatMap((chunk) => chunk.moduleIds ?? [])).join('\n\n'),
  );
}
