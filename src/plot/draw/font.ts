import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

let font: Promise<Buffer> | undefined;

/** The file of the one font in all figures. */
export function loadFont(): Promise<Buffer> {
  return (font ??= readFile(createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf')));
}
