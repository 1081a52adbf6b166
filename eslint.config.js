import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { layers } from './scripts/lint/layers.js';
import { noCircles } from './scripts/lint/no-circles.js';

const SOURCE = ['scheduler/**/*.ts', 'bus/**/*.ts', 'peripherals/**/*.ts', 'emulator/**/*.ts'];

const noModels = {
  regex:
    '/peripherals/(?!(.*/)?([a-z0-9-]*registers|block|chips/list)\\.js$)|/(board|scenario|cpu)/|/bus/(?!(format|diagnostic-log|registers|probe)\\.js$)',
  message:
    'A driver imports register tables, blocks for their options, and the kernel; never a model.',
};

export default tseslint.config(
  { ignores: ['dist'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
    },
  },
  {
    files: SOURCE,
    plugins: { tickwire: { rules: { layers, 'no-circles': noCircles } } },
    rules: {
      'tickwire/layers': 'error',
      'tickwire/no-circles': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  {
    // The types of scenario data and of register tables are inferred from what declares them.
    files: [
      'emulator/scenario/**',
      'peripherals/board/{*-socket,image,reading,replay,wiring}.ts',
      'emulator/machine/blocks/**',
      'peripherals/devices/{calendar,conversions,sd-card,ssd1306}.ts',
      'emulator/**/*fields.ts',
      'emulator/checks/steps.ts',
      'peripherals/**/*registers.ts',
    ],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  {
    files: ['emulator/drivers/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [noModels] }] },
  },
  {
    files: ['tests/**'],
    languageOptions: { globals: globals.mocha },
    // Chai asserts through getters such as `.to.be.true`.
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
