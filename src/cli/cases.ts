import { builtInCases, builtInText } from '../case/built-in.js';
import { wrap } from '../format.js';
import { defineCommand } from './command.js';
import { switchFlag } from './flags.js';
import { print, printJson } from './terminal.js';

function listCases(): string {
  const cases = builtInCases();
  const margin = Math.max(...cases.map(({ name }) => name.length)) + 2;
  const entries = cases.map(({ name, description }) => {
    const text = wrap(' '.repeat(margin) + description).join('\n');
    return name + text.slice(name.length);
  });
  return entries.join('\n');
}

export const casesCommand = defineCommand({
  usage: 'cases [name]',
  summary: 'List the built-in cases, or print one to copy and edit',
  examples: [
    ['List them', 'allmach cases'],
    ['Start a case of your own from one', 'allmach cases vortex > my-case.yaml'],
  ],
  flags: (parser) =>
    parser
      .positional('name', { type: 'string', describe: 'The case to print' })
      .options({ json: switchFlag('Print one JSON object') }),
  async action({ name, json }) {
    if (name === undefined) return json ? printJson({ cases: builtInCases() }) : print(listCases());
    const text = builtInText(name);
    return json ? printJson((await import('yaml')).parse(text)) : print(text);
  },
});
