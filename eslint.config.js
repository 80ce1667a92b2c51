import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A layer may import only those before it. */
const LAYERS = ['language', 'runtime', 'review', 'github', 'action', 'app', 'cli'];

/** The same holds for the parts of review/. Its other loose files are the types and helpers that all parts share. */
const REVIEW_PARTS = [
  'settings',
  'projects',
  'preview',
  'plans',
  'engines',
  'findings',
  'verdict.ts',
  'report',
  'drift',
  'stages',
  'review.ts',
];

const layerZones = [
  ...REVIEW_PARTS.slice(0, -1).map((part, index) => ({
    target: `src/review/${part}`,
    from: REVIEW_PARTS.slice(index + 1).map((later) => `src/review/${later}`),
    message: `review/${part} must not depend on a later part of a review.`,
  })),
  ...LAYERS.slice(0, -1).map((layer, index) => ({
    target: `src/${layer}`,
    from: LAYERS.slice(index + 1).map((above) => `src/${above}`),
    message: `${layer}/ must not depend on a layer above it.`,
  })),
  { target: ['src/app', 'src/cli'], from: 'src/action', message: 'Only the Action runs on a runner.' },
];

const PACKAGE_RULES = [
  { allowedIn: (layer) => layer === 'action', regex: '^@actions/', message: '@actions/* belongs in action/.' },
  { allowedIn: (layer) => layer === 'app', regex: '^probot', message: 'probot belongs in app/.' },
  {
    allowedIn: (layer) => LAYERS.indexOf(layer) >= LAYERS.indexOf('github'),
    regex: '^@octokit/',
    message: 'Only github/ and the hosts know of GitHub.',
  },
  {
    allowedIn: (layer) => layer !== 'language',
    regex: '^node:(fs|child_process|net|http|https|os|process)\\b',
    message: 'language/ does no I/O.',
  },
];

const packageRestrictions = LAYERS.map((layer) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: PACKAGE_RULES.filter((rule) => !rule.allowedIn(layer)).map(({ regex, message }) => ({
          regex,
          message,
        })),
      },
    ],
  },
}));

export default typescript.config(
  { ignores: ['dist/', 'coverage/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.ts', 'tools/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.js'] })],
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones: layerZones }],
    },
  },
  packageRestrictions,
);
