import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const SOURCE = ['scheduler/**/*.ts', 'bus/**/*.ts', 'peripherals/**/*.ts', 'emulator/**/*.ts'];

const noNode = { regex: '^node:', message: 'Only emulator/ may use Node.' };
const noFolders = (...folders) => ({
  regex: `^(\\.\\./)+(${folders.join('|')})/|^tickwire`,
  message: 'Imports go down the layers only: emulator, peripherals, bus, scheduler.',
});
const noModels = {
  regex:
    '/peripherals/(?!(.*/)?([a-z0-9-]*registers|memory-map)\\.js$)|/(board|scenario|cpu)/|/bus/(?!(format|diagnostic-log|registers|probe)\\.js$)',
  message: 'A driver imports register tables and the kernel, never a model.',
};
const restrict = (files, ...patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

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
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
  {
    // The types of scenario data are inferred from the fields that declare it.
    files: [
      'emulator/scenario/**',
      'emulator/machine/blocks/**',
      'emulator/**/*fields.ts',
      'emulator/checks/steps.ts',
    ],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  restrict('scheduler/**', noNode, noFolders('bus', 'peripherals', 'emulator')),
  restrict('bus/**', noNode, noFolders('peripherals', 'emulator')),
  restrict('peripherals/**', noNode, noFolders('emulator')),
  restrict('emulator/drivers/**', noModels),
  {
    files: ['tests/**'],
    languageOptions: { globals: globals.mocha },
    // Chai asserts through getters such as `.to.be.true`.
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
