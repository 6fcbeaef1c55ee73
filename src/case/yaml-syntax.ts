import { Composer, type CST, Lexer, LineCounter, type ParsedNode, Parser, type YAMLError } from 'yaml';
import { InputError } from '../errors.js';
import { MAX_DEPTH } from './document.js';

interface ParsedYaml {
  text: string;
  contents: ParsedNode | null;
  lineOf: (offset: number) => number;
}

const LIKELY_CAUSES: [RegExp, string][] = [
  [/^ *```/, 'Remove the ``` lines.'],
  [/^ *\/\//, 'Comments start with #.'],
  [/^ *\w+: (- |[^{#]*: )/, 'Put quotes around a value that starts with "- " or holds ": ".'],
  [/^ +\w+:/, 'Check the indentation.'],
];

/** A study loads one file once for each member, and parsing is most of that work. */
let lastParsed: ParsedYaml | undefined;

/** Parses one YAML document, leaving every scalar as text. `placeOf` names a line in messages. */
export function parseYaml(text: string, placeOf: (line: number) => string): ParsedYaml {
  if (lastParsed?.text === text) return lastParsed;
  const lines = new LineCounter();
  const lineOf = (offset: number): number => lines.linePos(offset).line;
  const refusal = (offset: number, why: string): InputError =>
    new InputError(`${placeOf(lineOf(offset))}: ${why}`);

  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const [{ contents, errors }, second] = composer.compose(
    shallowTokens(text, lines, refusal),
    true,
    text.length,
  );
  if (errors.length > 0) {
    const [offset] = errors[0].pos;
    const nearbyLines = text.split('\n').slice(Math.max(0, lineOf(offset) - 2), lineOf(offset) + 1);
    throw refusal(offset, explain(errors[0], nearbyLines));
  }
  if (second?.contents?.range && second.contents.range[1] > second.contents.range[0]) {
    throw refusal(second.range[0], 'a case file holds one case, but "---" starts a second.');
  }
  return (lastParsed = { text, contents, lineOf });
}

/** Stops at too great a depth or a stray token, because the library takes seconds over endless brackets. */
function* shallowTokens(
  text: string,
  lines: LineCounter,
  refusal: (offset: number, why: string) => Error,
): Generator<CST.Token> {
  const parser = new Parser(lines.addNewLine);
  lines.addNewLine(0);
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === 'error') return;
    }
    if (parser.stack.length > 2 * MAX_DEPTH)
      throw refusal(parser.offset, `a case may nest at most ${MAX_DEPTH} deep.`);
  }
  yield* parser.end();
}

function explain({ code, message }: YAMLError, nearbyLines: string[]): string {
  if (
    code === 'TAB_AS_INDENT' ||
    nearbyLines.some((line) => /^ *\t/.test(line) && !/^\s*["{}[\]]/.test(line))
  ) {
    return 'a tab breaks the YAML here. Indent with spaces.';
  }
  const advice = LIKELY_CAUSES.find(([sign]) => nearbyLines.some((line) => sign.test(line)))?.[1] ?? '';
  return `this is not valid YAML or JSON (${message.slice(0, 200)}). ${advice}`.trim();
}
