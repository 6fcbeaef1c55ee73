import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { basename, dirname, extname } from 'node:path';
import { InputError } from '../errors.js';
import { builtInNames, builtInText } from './built-in.js';
import { nearest } from './suggest.js';

const MAX_FILE_BYTES = 2 ** 20;

interface CaseText {
  name: string;
  /** How messages name the case. */
  file: string;
  /** What the paths of its files are relative to. */
  folder: string;
  text: string;
  builtIn?: boolean;
}

/** Finds a case by its path or its built-in name. A file of the user's wins over a built-in case. */
export function readCaseText(source: string): CaseText {
  const builtIn = source.toLowerCase();
  if (builtInNames().includes(builtIn) && !statSync(source, { throwIfNoEntry: false })?.isFile()) {
    return { name: builtIn, file: builtIn, folder: '.', text: builtInText(builtIn), builtIn: true };
  }
  const text = decodeText(readBytes(source));
  if (text.includes('\0'))
    throw new InputError(`${source} is not a text file. A case is written in YAML or JSON.`);
  return {
    name: basename(source, extname(source)),
    file: source,
    folder: dirname(source),
    text,
  };
}

/** Reads no further than the limit, so that a pipe works and an endless device does no harm. */
function readBytes(path: string): Uint8Array {
  const bytes = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
  let length = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    for (let read; (read = readSync(descriptor, bytes, length, bytes.length - length, null));) length += read;
  } catch (error) {
    throw new InputError(whyUnreadable(path, error as NodeJS.ErrnoException));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (length > MAX_FILE_BYTES) {
    throw new InputError(
      `${path} is larger than 1 MiB, the limit for a case file. Large data belong in initial.file, or in a table's file.`,
    );
  }
  return bytes.subarray(0, length);
}

function whyUnreadable(path: string, { code, message }: NodeJS.ErrnoException): string {
  if (code === 'EISDIR') return `${path} is a folder, not a case file.`;
  if (code !== 'ENOENT') return `Cannot read the case file ${path}: ${message}.`;
  const files = ['.yaml', '.yml', '.json'].map((extension) => path + extension);
  const close =
    files.find((file) => statSync(file, { throwIfNoEntry: false })) ?? nearest(path, builtInNames());
  const advice = close ? `Did you mean "${close}"?` : `The built-in cases are: ${builtInNames().join(', ')}.`;
  return `There is no case file or built-in case "${path}". ${advice}`;
}

/** Text in any usual encoding, with plain line ends and spaces. */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes)
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u2007\u2009\u202f]/g, ' ')
    .replace(/[\u200b\ufeff]/g, '');
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0))
    return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second))
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Without `stream`, some versions of Node read this encoding as Latin-1, and lose its dashes.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}
