import { spawnSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { packagePath } from '../src/package.js';

/** A file that the reader is to save, or a command to type. */
type Example = { file: string; content: string } | { command: string };

function examplesOf(page: string): Example[] {
  const blocks = readFileSync(packagePath(page), 'utf8').matchAll(/^```(.*)\n([^]*?)^```$/gm);
  return [...blocks].flatMap(([, heading, content]): Example[] => {
    const file = /title="(.+)"/.exec(heading)?.[1];
    if (file) return [{ file, content }];
    if (heading !== 'sh') return [];
    const lines = content.replaceAll('\\\n', '').replaceAll('npx allmach', 'allmach').split('\n');
    return lines.filter((line) => /^(allmach|node|cat) /.test(line)).map((command) => ({ command }));
  });
}

const pages = ['.', 'docs']
  .flatMap((folder) => readdirSync(packagePath(folder)).map((name) => join(folder, name)))
  .filter((page) => page.endsWith('.md'))
  .map((page) => ({ page, examples: examplesOf(page) }))
  .filter(({ examples }) => examples.length > 0);

// A project with allmach installed, and an empty folder in it for each page.
const project = mkdtempSync(join(tmpdir(), 'allmach-docs-'));
const commands = join(project, 'node_modules', '.bin');
mkdirSync(commands, { recursive: true });
symlinkSync(packagePath('.'), join(project, 'node_modules', 'allmach'));
symlinkSync(packagePath('dist/bundle/allmach.js'), join(commands, 'allmach'));
afterAll(() => rmSync(project, { recursive: true }));

test.each(pages)('the examples of $page run as written', ({ examples }) => {
  const cwd = mkdtempSync(join(project, 'page-'));
  const env = { ...process.env, PATH: commands + delimiter + process.env.PATH };
  for (const example of examples) {
    if ('file' in example) {
      writeFileSync(join(cwd, example.file), example.content);
    } else {
      const { status, stderr } = spawnSync(example.command, {
        cwd,
        env,
        shell: true,
        encoding: 'utf8',
        timeout: 60_000,
      });
      expect(status, `${example.command}\n${stderr}`).toBe(0);
    }
  }
});
