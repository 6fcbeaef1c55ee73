import {
  type Alias,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import type { InputError } from '../errors.js';
import { type CaseDocument, childKey, isTree, MAX_DEPTH, type Tree } from './document.js';
import { DECIMAL_COMMA_ADVICE } from './numbers.js';
import { parseYaml } from './yaml-syntax.js';

const MAX_ALIASES = 100;
const MAX_VALUES = 200_000;
const COMMA_BETWEEN_INTEGERS = /[[\s][-−]?\d+,\d+(e[+-]?\d+)?[\s,;\]]/i;

/** Reads YAML or JSON as the value of `key`, with every scalar as text, and notes the keys' lines in `document`. */
export function readYaml(text: string, document: CaseDocument, key = ''): unknown {
  const placeOf = (line: number): string => (key ? document.label(key) : `${document.file}, line ${line}`);
  const { contents, lineOf } = parseYaml(text, placeOf);
  return new YamlReader(text, document, lineOf).read(contents, key, 0);
}

class YamlReader {
  private readonly anchors = new Map<string, ParsedNode>();
  private aliases = 0;
  private values = 0;

  constructor(
    private readonly text: string,
    private readonly document: CaseDocument,
    private readonly lineOf: (offset: number) => number,
  ) {}

  read(node: ParsedNode | null, key: string, depth: number): unknown {
    if (depth > MAX_DEPTH) throw this.document.error(key, `a case may nest at most ${MAX_DEPTH} deep`);
    if (++this.values > MAX_VALUES)
      throw this.document.error(key, `a case may hold at most ${MAX_VALUES} values`);
    if (node?.anchor) this.anchors.set(node.anchor, node);
    if (isAlias(node)) return this.read(this.target(node, key), key, depth + 1);
    if (isMap(node)) return this.readMap(node, key, depth);
    if (isSeq(node)) return this.readList(node, key, depth);
    if (node?.tag?.startsWith('!'))
      throw this.document.error(key, 'YAML takes a leading "!" as a tag. In formulas, write "not"');
    if (node?.type !== 'PLAIN') return node?.source ?? null;
    // Word processors curl quotes, and YAML then takes them for text.
    return /^(null|~)$/i.test(node.source) ? null : node.source.replace(/^[“‘]([^“”‘’]*)[”’]$/, '$1');
  }

  private target({ source }: Alias, key: string): ParsedNode {
    if (++this.aliases > MAX_ALIASES)
      throw this.document.error(key, `a case may use at most ${MAX_ALIASES} YAML aliases`);
    const node = this.anchors.get(source);
    if (!node) throw this.document.error(key, `the YAML alias *${source} has no anchor before it`);
    return node;
  }

  private readMap(map: YAMLMap.Parsed, parent: string, depth: number): Tree {
    const tree: Tree = {};
    const merged: unknown[] = [];
    let previous = parent;
    for (const { key: name, value } of map.items) {
      if (!isScalar(name)) throw this.document.error(parent, 'a key must be a plain word');
      if (map.flow && !value) throw this.strayInBraces(previous, name.range[0]);
      if (name.source === '<<') {
        merged.push(...[this.read(value, parent, depth + 1)].flat());
        continue;
      }
      this.document.addEntry(tree, parent, name.source, (key) => {
        this.document.noteLine(key, this.lineOf(name.range[0]));
        previous = key;
        return this.read(value, key, depth + 1);
      });
    }
    return Object.assign({}, ...merged.filter(isTree).reverse(), tree);
  }

  /** Explains a key without a value inside { }, which is what a comma in a value leaves behind. */
  private strayInBraces(previous: string, offset: number): InputError {
    const before = this.text
      .slice(Math.max(0, offset - 1000), offset)
      .split(':')
      .pop()!;
    const stray = /^[^,}\n]{0,40}/.exec(this.text.slice(offset, offset + 40))![0].trim();
    if (before.split('(').length > before.split(')').length) {
      return this.document.error(
        previous,
        'inside { } YAML splits a formula at its commas. Put the formula in quotes',
      );
    }
    if (/\d,$/.test(before) && /^\d/.test(stray)) return this.document.error(previous, DECIMAL_COMMA_ADVICE);
    return this.document.error(
      previous,
      `"${stray}" has no value. Write "key: value", with a space after the colon`,
    );
  }

  private readList(list: YAMLSeq.Parsed, parent: string, depth: number): unknown[] {
    const written = list.flow ? this.text.slice(list.range[0], list.range[1]) : '';
    if (COMMA_BETWEEN_INTEGERS.test(written) && /\d[,;] +[-−]?\d/.test(written)) {
      throw this.document.error(
        parent,
        `the list is ambiguous. ${DECIMAL_COMMA_ADVICE} Put a space after other commas`,
      );
    }
    return list.items.map((item, index) => {
      const key = childKey(parent, index);
      this.document.noteLine(key, this.lineOf(item.range[0]));
      return this.read(item, key, depth + 1);
    });
  }
}
