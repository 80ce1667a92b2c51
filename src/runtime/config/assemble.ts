/** Puts the parsed files of a directory together as one module. */
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import type { SourceFile } from '../../language/source';
import { readBody } from '../../language/syntax/body';
import { typeRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { compareText } from '../../language/text';
import { formatResourceName } from '../addresses/addresses';
import { ACTIONS } from './actions';
import { CHECKS } from './checks';
import { declare, rejectOverrides, type TopLevel } from './declarations';
import { isOverrideFile, type ParsedFile } from './files';
import { checkImports, decodeImport } from './imports';
import { decodeLocals } from './locals';
import type { Check, Module, Resource } from './module';
import { MODULE_CALLS } from './module-calls';
import { OUTPUTS } from './outputs';
import { PROVIDERS } from './providers';
import { decodeMoved, decodeRemoved } from './refactoring';
import { RESOURCES, duplicateResource } from './resources';
import { decodeSettings } from './settings';
import { VARIABLES } from './variables';

const FILE = bodySchema({
  blocks: {
    terraform: [],
    language: [],
    provider: ['name'],
    variable: ['name'],
    locals: [],
    output: ['name'],
    module: ['name'],
    resource: ['type', 'name'],
    data: ['type', 'name'],
    ephemeral: ['type', 'name'],
    action: ['type', 'name'],
    check: ['name'],
    moved: [],
    removed: [],
    import: [],
    required_providers: [],
  },
});

export function assembleModule(files: readonly ParsedFile[]): Module {
  const syntaxFaults = files.flatMap((file) => file.diagnostics);
  const bodies = files.flatMap((file) => file.body ?? []);
  const diagnostics: Diagnostic[] = [];
  const blocks = bodies.flatMap((body) => readBody(body, FILE, diagnostics).blocks);
  const topLevel: TopLevel = {
    primary: blocks.filter(({ file }) => !isOverrideFile(file.name)),
    overrides: blocks.filter(({ file }) => isOverrideFile(file.name)),
    incomplete: hasErrors(syntaxFaults) || hasErrors(diagnostics),
  };
  const declarations = decodeDeclarations(topLevel, diagnostics);
  return {
    ...declarations,
    files: bodies.map((body) => body.file),
    diagnostics: [...syntaxFaults, ...withoutFollowOns(diagnostics, files)].sort(bySourceOrder),
    incomplete: topLevel.incomplete,
  };
}

type Declarations = Omit<Module, 'files' | 'diagnostics' | 'incomplete'>;

function decodeDeclarations(topLevel: TopLevel, diagnostics: Diagnostic[]): Declarations {
  const decodeAll = <T>(type: string, decode: (block: AnyBlock, diagnostics: Diagnostic[]) => T | undefined): T[] =>
    topLevel.primary.flatMap((block) => (block.type === type ? (decode(block, diagnostics) ?? []) : []));

  rejectOverrides(topLevel.overrides, diagnostics);
  rejectStrayRequirements([...topLevel.primary, ...topLevel.overrides], diagnostics);
  const checks = declare(CHECKS, { ...topLevel, overrides: [] }, diagnostics);
  const resources = declare(RESOURCES, topLevel, diagnostics);
  addScopedData(resources, checks.values(), diagnostics);
  const imports = decodeAll('import', decodeImport);
  checkImports(imports, resources, diagnostics);
  return {
    ...decodeSettings(topLevel, diagnostics),
    variables: declare(VARIABLES, topLevel, diagnostics),
    locals: decodeLocals(topLevel, diagnostics),
    outputs: declare(OUTPUTS, topLevel, diagnostics),
    providers: declare(PROVIDERS, topLevel, diagnostics),
    actions: declare(ACTIONS, topLevel, diagnostics),
    moduleCalls: declare(MODULE_CALLS, topLevel, diagnostics),
    moved: decodeAll('moved', decodeMoved),
    removed: decodeAll('removed', decodeRemoved),
    resources,
    checks,
    imports,
  };
}

function rejectStrayRequirements(blocks: readonly AnyBlock[], diagnostics: Diagnostic[]): void {
  for (const block of blocks) {
    if (block.type !== 'required_providers') continue;
    diagnostics.push(error('Invalid required_providers block', 'It belongs in a terraform block.', typeRange(block)));
  }
}

function addScopedData(resources: Map<string, Resource>, checks: Iterable<Check>, diagnostics: Diagnostic[]): void {
  for (const { data } of checks) {
    if (!data) continue;
    const earlier = resources.get(formatResourceName(data));
    if (earlier) diagnostics.push(duplicateResource(data, earlier));
    else resources.set(formatResourceName(data), data);
  }
}

/** From the block that holds a syntax error onwards, a file's tree is a guess: faults found in it may not be real. */
function withoutFollowOns(diagnostics: readonly Diagnostic[], files: readonly ParsedFile[]): Diagnostic[] {
  const soundUntil = new Map<SourceFile, number>();
  for (const { body, diagnostics: faults } of files) {
    if (!body || !('blocks' in body) || !hasErrors(faults)) continue;
    const firstFault = faults.reduce((first, { range }) => Math.min(first, range?.start ?? 0), Infinity);
    soundUntil.set(body.file, body.blocks.findLast(({ end }) => end < firstFault)?.end ?? 0);
  }
  return diagnostics.filter(({ range }) => !range || range.start < (soundUntil.get(range.file) ?? Infinity));
}

function bySourceOrder({ range: a }: Diagnostic, { range: b }: Diagnostic): number {
  return compareText(a?.file.name ?? '', b?.file.name ?? '') || (a?.start ?? 0) - (b?.start ?? 0);
}
