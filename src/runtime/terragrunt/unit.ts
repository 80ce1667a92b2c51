/** What a unit's configuration says once it is evaluated and merged. */
import { hash } from 'node:crypto';
import { posix } from 'node:path';
import { distinctDiagnostics, error, type Diagnostic } from '../../language/diagnostics';
import { childrenOf } from '../../language/expressions/references';
import type { SourceRange } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { literalText } from '../../language/syntax/static-forms';
import { fingerprint } from '../../language/values/term';
import { isMapping, objectValue, stringValue, type Value } from '../../language/values/value';
import { parentOf } from '../sources/paths';
import { readArguments, type ExtraArguments } from './arguments';
import type { Configuration } from './config/configuration';
import { blockIn } from './config/declarations';
import { dependencyDir, unitDirAt } from './config/dependencies';
import { entriesOf, knownBool, knownText, knownTexts, memberOf } from './config/values';
import { UNIT_FILES } from './files';
import { originName, pathInTree } from './overlay-tree';
import { chosenSource, type Source } from './source';

export interface Located {
  readonly value: Value;
  readonly range: SourceRange;
}

export interface GeneratedFile {
  /** From the working directory. */
  readonly path: string;
  /** A string or a term. Absent where a disabled block removes the file. */
  readonly contents?: Value;
  readonly ifExists: string;
  /** Of the contents. */
  readonly range: SourceRange;
  /** The name of the file whose text it is, if the block only copies one. */
  readonly copyOf?: string;
}

export interface Dependency {
  readonly dir: string;
  /** Absent if it is declared in a file that `read_terragrunt_config` read. */
  readonly range?: SourceRange;
  /** Whether the unit reads any of its outputs. */
  readonly isRead: boolean;
  /** The outputs that the unit reads and has a mock for. `*` if the mocks' names are not known. */
  readonly mockedOutputs: readonly string[];
}

export interface Unit {
  readonly dir: string;
  /** Where it is declared. */
  readonly range: SourceRange;
  /** Without one, the module is in `dir`. */
  readonly source?: Source;
  /** Set where not even the unit's own files can be had: `source` and `inputs` are then those of its stack's block. */
  readonly opaque?: { readonly reason: string };
  /** An object, or a term. */
  readonly inputs: Value;
  readonly inputRange: (name: string) => SourceRange;
  readonly arguments: ExtraArguments;
  readonly generated: readonly GeneratedFile[];
  /** Its `backend` and `config`. */
  readonly remoteState?: Located;
  /** Globs, for the files that are copied from `dir` to the module. */
  readonly copy: { readonly include: readonly string[]; readonly exclude: readonly string[] };
  readonly dependencies: readonly Dependency[];
  /** Where `exclude` or `skip` keeps it from being planned and applied. */
  readonly excludedAt?: SourceRange;
  /** What bears on a real run in a way that a preview cannot follow, such as `before_hook.build`. */
  readonly sideEffects: ReadonlyMap<string, Located>;
  /** The files that it includes. */
  readonly included: ReadonlySet<string>;
  /** The environment variables for which a default was taken. */
  readonly defaulted: ReadonlySet<string>;
  /** It is written for a stack to copy, and no stack here does. */
  readonly isTemplate: boolean;
  /** A hook, or an included file that could not be read, may add what the module seems to lack. */
  readonly mayAddFiles: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

const IF_EXISTS = ['overwrite', 'overwrite_terragrunt', 'skip', 'error'];

/** May throw `Suspension`, after which it can be called again. */
export function readUnit(config: Configuration): Unit {
  const { findings } = config.evaluation;
  // A fault in any part of any file stops Terragrunt.
  for (const { scope } of [...config.included().values(), ...config.layers()]) scope.blockValue(scope.declarations);
  const terraform = config.section('terraform');
  const remoteState = config.section('remote_state');
  const source = sourceOf(config, terraform);
  const inputs = config.section('inputs') ?? objectValue([]);
  const faults: Diagnostic[] = [];
  if (!isMapping(inputs) && inputs.kind !== 'unknown' && inputs.kind !== 'null') {
    faults.push(error('Invalid inputs', 'The inputs must be a map or an object.', config.rangeOf('inputs')));
  }
  const extra = readArguments(config, terraform);
  return {
    dir: config.dir,
    range: config.own.declarations.range,
    source,
    inputs,
    inputRange: (name) => inputRange(config, name),
    arguments: extra,
    generated: [...generatedFiles(config, faults), ...generatedBackend(config, remoteState)],
    remoteState: remoteState && { value: remoteState, range: config.rangeOf('remote_state') },
    copy: {
      include: knownTexts(memberOf(terraform, 'include_in_copy')),
      exclude: knownTexts(memberOf(terraform, 'exclude_from_copy')),
    },
    dependencies: dependenciesOf(config),
    excludedAt: exclusionOf(config),
    sideEffects: new Map([
      ...sideEffectsOf(config, terraform),
      ...extra.unfollowed,
      ...(source?.choice ? [['terraform.source', { value: source.choice, range: source.range }] as const] : []),
    ]),
    included: findings.included,
    defaulted: findings.defaulted,
    isTemplate: findings.lacksValues,
    mayAddFiles: findings.lacksIncludes || hooksCopyCode(terraform),
    diagnostics: distinctDiagnostics([...findings.diagnostics, ...faults]),
  };
}

/** A unit with nothing in it. */
export function emptyUnit(dir: string, range: SourceRange): Unit {
  return {
    dir,
    range,
    inputs: objectValue([]),
    inputRange: () => range,
    arguments: { variables: [], environment: new Map(), backendConfig: [], unfollowed: new Map() },
    generated: [],
    copy: { include: [], exclude: [] },
    dependencies: [],
    sideEffects: new Map(),
    included: new Set(),
    defaulted: new Set(),
    isTemplate: false,
    mayAddFiles: false,
    diagnostics: [],
  };
}

function sourceOf(config: Configuration, terraform: Value | undefined): Source | undefined {
  const address = memberOf(terraform, 'source');
  if (!address || knownText(address) === '') return undefined;
  const range = config.rangeOf('terraform', '', 'source');
  return chosenSource({ address, version: knownText(memberOf(terraform, 'version')), range });
}

/** The entry that is written last, in an object that is the `inputs` or an argument of their `merge`. */
function inputRange(config: Configuration, name: string): SourceRange {
  const entryIn = (node: Expression): SourceRange | undefined => {
    if (node.kind === 'object') return node.items.findLast(({ key }) => literalText(key) === name)?.value;
    return node.kind === 'call' || node.kind === 'group' ? childrenOf(node).map(entryIn).findLast(Boolean) : undefined;
  };
  const written = config.layers().flatMap(({ scope }) => scope.declarations.attributes.get('inputs') ?? []);
  const last = written.at(-1);
  const header = last && { file: last.file, start: last.start, end: last.start + last.name.length };
  return written.map(({ expression }) => entryIn(expression)).findLast(Boolean) ?? header ?? config.rangeOf('inputs');
}

function generatedFiles(config: Configuration, faults: Diagnostic[]): GeneratedFile[] {
  return entriesOf(config.section('generate')).flatMap(([label, block]): GeneratedFile[] => {
    const path = knownText(memberOf(block, 'path')) ?? `${label}.tf`;
    const ifExists = knownText(memberOf(block, 'if_exists')) ?? 'overwrite';
    const range = config.rangeOf('generate', label, 'contents');
    if (knownBool(memberOf(block, 'disable')) === true) {
      return knownText(memberOf(block, 'if_disabled')) === 'remove' ? [{ path, ifExists: 'overwrite', range }] : [];
    }
    if (!IF_EXISTS.includes(ifExists)) {
      const detail = `It must be one of ${IF_EXISTS.map((choice) => `"${choice}"`).join(', ')}.`;
      faults.push(error('Invalid if_exists', detail, config.rangeOf('generate', label, 'if_exists')));
    }
    const given = memberOf(block, 'contents');
    const contents =
      given?.kind === 'unknown' || given?.kind === 'string' ? given : stringValue(knownText(given) ?? '');
    return [{ path, contents, ifExists, range, copyOf: copiedFile(config, label) }];
  });
}

function copiedFile(config: Configuration, label: string): string | undefined {
  const { tree } = config.evaluation;
  const layer = config.layers().findLast(({ scope }) => blockIn(scope.declarations, 'generate', label));
  const contents =
    layer && blockIn(layer.scope.declarations, 'generate', label)!.attributes.get('contents')?.expression;
  if (contents?.kind !== 'call' || contents.name !== 'file' || !contents.args[0]) return undefined;
  const written = knownText(layer!.scope.valueOf(contents.args[0]));
  const path = written === undefined ? '..' : pathInTree(tree, parentOf(layer!.path), written);
  return path.startsWith('..') ? undefined : originName(tree.originOf(path));
}

/** The settings are left out: they say where the state is, and nothing of the plan. */
function generatedBackend(config: Configuration, remoteState: Value | undefined): GeneratedFile[] {
  const generate = memberOf(remoteState, 'generate');
  const path = knownText(memberOf(generate, 'path'));
  if (path === undefined || path.endsWith('.json')) return [];
  const type = knownText(memberOf(remoteState, 'backend'))?.replace(/\W/g, '') || 'local';
  const contents = stringValue(`terraform {\n  backend "${type}" {}\n}\n`);
  const ifExists = knownText(memberOf(generate, 'if_exists')) ?? 'overwrite';
  return [{ path, contents, ifExists, range: config.rangeOf('remote_state') }];
}

function dependenciesOf(config: Configuration): Dependency[] {
  const { tree, findings } = config.evaluation;
  const ranges = new Map<string, SourceRange | undefined>();
  for (const written of knownTexts(memberOf(config.section('dependencies'), 'paths'))) {
    ranges.set(unitDirAt(written, config.dir, tree), config.rangeOf('dependencies', '', 'paths'));
  }
  for (const label of config.labels('dependency')) {
    const dir = dependencyDir(config.block('dependency', label)!, config.dir, tree);
    if (dir !== undefined) ranges.set(dir, config.rangeOf('dependency', label, 'config_path'));
  }
  for (const dir of findings.mockedOutputs.keys()) if (!ranges.has(dir)) ranges.set(dir, undefined);
  return Array.from(ranges, ([dir, range]) => ({
    dir,
    range,
    isRead: findings.mockedOutputs.has(dir),
    mockedOutputs: [...(findings.mockedOutputs.get(dir) ?? [])],
  }));
}

function exclusionOf(config: Configuration): SourceRange | undefined {
  const exclude = config.section('exclude');
  const actions = knownTexts(memberOf(exclude, 'actions'));
  const stopsApply = ['all', 'all_except_output', 'apply'].some((action) => actions.includes(action));
  if (stopsApply && knownBool(memberOf(exclude, 'if')) === true) return config.rangeOf('exclude');
  // A root file that is named like a unit's sets `skip` to keep itself from being run, and not those that include it.
  const layers = config
    .layers()
    .filter(({ path }) => path === config.path || !UNIT_FILES.includes(posix.basename(path)));
  return knownBool(config.section('skip', layers)) === true ? config.rangeOf('skip') : undefined;
}

function hooksCopyCode(terraform: Value | undefined): boolean {
  const hooks = ['before_hook', 'after_hook'].flatMap((type) => entriesOf(memberOf(terraform, type)));
  return hooks.some(([, hook]) => /\b(cp|ln|rsync)\s.*\.tf\b/s.test(knownTexts(memberOf(hook, 'execute')).join(' ')));
}

function sideEffectsOf(config: Configuration, terraform: Value | undefined): [string, Located][] {
  const hooks = ['before_hook', 'after_hook'].flatMap((type) =>
    entriesOf(memberOf(terraform, type)).map(([label, value]): [string, Located] => [
      `${type}.${label}`,
      { value, range: config.rangeOf('terraform', '', type, label) },
    ]),
  );
  const role = config.section('iam_role');
  return role ? [...hooks, ['iam_role', { value: role, range: config.rangeOf('iam_role') }]] : hooks;
}

/** Equal for two units that give a module the same, provided that the files which they name are the same too. */
export function unitFingerprint({ source, opaque, inputs, arguments: extra, generated, copy }: Unit): string {
  const parts = [
    source && [fingerprint(source.address), source.version, opaque?.reason],
    fingerprint(inputs),
    extra.variables.map((given) => (given.kind === 'file' ? given.path : [given.name, fingerprint(given.text)])),
    Array.from(extra.environment, ([name, { text }]) => [name, fingerprint(text)]),
    extra.workspace,
    generated.map(({ path, contents, ifExists }) => [path, contents && fingerprint(contents), ifExists]),
    copy,
  ];
  return hash('sha256', JSON.stringify(parts));
}
