// Node takes longer to load several hundred small modules than a small run takes, so the package runs from bundles.
import { readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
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
const EXTERNAL = /^(piscina|@resvg|pdfkit|svg-to-pdfkit)/;

/** yargs lays out the help at every start. Ours is ASCII, and measuring it as Unicode took a third of that start. */
const asciiWidths = {
  name: 'ascii-widths',
  resolveId: (id) => (id === 'string-width' ? '\0ascii-width' : null),
  load: (id) => (id === '\0ascii-width' ? 'export default (text) => text.length;' : null),
};

const HDF5_NOTICE =
  'h5wasm comes from the National Institute of Standards and Technology. In December 2026 allmach changed it, so that ' +
  'it reads its WebAssembly from hdf5.wasm.';

/** h5wasm holds its 3 MB of WebAssembly as a string, and parsing that took a third of the time that it needs to load. */
const hdf5Binary = {
  name: 'hdf5-binary',
  transform(code, id) {
    if (!id.endsWith('hdf5_util.js')) return null;
    const [from, to] = ['function findWasmBinary', 'function getBinarySync'].map((name) =>
      code.indexOf(name),
    );
    const binaryDecode = (text) =>
      Uint8Array.from(text, (char) => (char < '\u0100' ? char.charCodeAt(0) : 0));
    const source = runInNewContext(`(${code.slice(from, to)})()`, { binaryDecode });
    if (!WebAssembly.validate(source)) throw new Error(`${id} no longer holds its WebAssembly as it did.`);
    this.emitFile({ type: 'asset', fileName: 'hdf5.wasm', source });
    const read = 'function findWasmBinary(){return readBinaryFile(new URL("hdf5.wasm",import.meta.url))}';
    return `import{readFileSync as readBinaryFile}from"node:fs";${code.slice(0, from)}${read}${code.slice(to)}`;
  },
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
    plugins: [asciiWidths, hdf5Binary],
    output: { dir: FOLDER, comments: false },
  });
  writeFileSync(
    `${FOLDER}/LICENSES.txt`,
    [HDF5_NOTICE, ...licencesOf(output.flatMap((chunk) => chunk.moduleIds ?? []))].join('\n\n'),
  );
}
