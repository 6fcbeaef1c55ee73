import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Imports run one way: a folder of `src` may import only from the lines below its own. */
const layers = [
  ['cli'],
  ['plot'],
  ['study'],
  ['run'],
  ['store'],
  ['engine'],
  ['scheme'],
  ['terms'],
  ['formulas'],
  ['solver'],
  ['mesh'],
  ['parallel'],
  ['compile'],
  ['initial'],
  ['case'],
  ['grid'],
];

const layerRules = layers.flatMap((layer, depth) =>
  layer.map((folder) => {
    const barred = layers
      .slice(0, depth + 1)
      .flat()
      .filter((other) => other !== folder);
    const regex = `^(\\.\\./)+(${[...barred, 'index\\.js', 'workers'].join('|')})(/|$)`;
    return {
      files: [`src/${folder}/**`],
      rules: {
        'no-restricted-imports': ['error', { patterns: [{ regex, message: 'Imports run one way.' }] }],
      },
    };
  }),
);

export default defineConfig(
  { ignores: ['dist', 'runs'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', URL: 'readonly', WebAssembly: 'readonly' },
    },
  },
  {
    files: ['src/**/*.ts', 'workers/**/*.ts', 'scripts/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layerRules,
);
