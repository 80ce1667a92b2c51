/** What a unit sees of the units that it depends on. */
import { error, warning, type Diagnostic } from '../../../language/diagnostics';
import { didYouMean } from '../../../language/suggestions';
import { formatPath, mapMembers } from '../../../language/values/paths';
import { fingerprint, makeTerm } from '../../../language/values/term';
import {
  UNREFINED,
  deepMarks,
  isMapping,
  isWhollyKnown,
  objectValue,
  unknownValue,
  type Value,
} from '../../../language/values/value';
import { derivedTerm, freeTerm } from '../../eval/symbols';
import { joinPath, parentOf } from '../../sources/paths';
import type { SourceTree } from '../../sources/source-tree';
import { UNIT_FILES } from '../files';
import { kindOf, pathInTree } from '../overlay-tree';
import type { Evaluation, OutputsAt } from './evaluation';
import { entriesOf, knownBool, knownText, knownTexts, memberOf } from './values';

export interface DependencyBlock {
  readonly name: string;
  /** Its arguments, once merged. */
  readonly block: Value;
  /** Where its `config_path` starts from. */
  readonly dir: string;
}

export function unitFileIn(tree: SourceTree, dir: string): string | undefined {
  return UNIT_FILES.map((name) => joinPath(dir, name)).find((path) => kindOf(tree, path) === 'file');
}

/** The directory that a path names, directly or by the unit's file in it. */
export function unitDirAt(written: string, from: string, tree: SourceTree): string {
  const path = pathInTree(tree, from, written);
  return /\.hcl(\.json)?$/.test(path) ? parentOf(path) : path;
}

/** `undefined` if it is disabled, or its path is a term. */
export function dependencyDir(block: Value, from: string, tree: SourceTree): string | undefined {
  const written = knownText(memberOf(block, 'config_path'));
  return !written || knownBool(memberOf(block, 'enabled')) === false ? undefined : unitDirAt(written, from, tree);
}

/** The value of `dependency.NAME.outputs`. It is an error only if `wanted` names an output that does not exist. */
export function dependencyOutputs(
  { name, block, dir: from }: DependencyBlock,
  { tree, outputsAt, findings }: Evaluation,
  wanted?: string,
): Value | Diagnostic {
  const shown = `dependency.${name}.outputs`;
  const mocks = memberOf(block, 'mock_outputs');
  // Here the mocks stand in for nothing: they are what every real apply uses.
  if (knownBool(memberOf(block, 'skip_outputs')) === true || knownBool(memberOf(block, 'enabled')) === false) {
    return mocks ?? objectValue([]);
  }
  const dir = dependencyDir(block, from, tree);
  if (dir === undefined) return derivedTerm(shown, [memberOf(block, 'config_path') ?? block]);

  const mockNames = mocks && !isMapping(mocks) ? ['*'] : entriesOf(mocks).map(([output]) => output);
  const mocked = mockNames.filter((output) => wanted === undefined || output === wanted || output === '*');
  findings.mockedOutputs.set(dir, new Set([...(findings.mockedOutputs.get(dir) ?? []), ...mocked]));

  const found = outputsAt(dir);
  const outputs = outputsValue(found, shown);
  if (wanted === undefined || !isMapping(outputs) || outputs.entries.has(wanted)) return outputs;
  const missing = `The unit in ${dir} has no output named "${wanted}".${didYouMean(wanted, outputs.entries.keys())}`;
  // Terragrunt also falls back to the mocks when the last output goes, which is a mistake more likely than a plan.
  const neverHadOutputs = outputs.entries.size === 0 && !('identity' in found && found.hadOutputs);
  const mock = appliesMocks(block, neverHadOutputs) ? memberOf(mocks, wanted) : undefined;
  if (!mock) return error('Unsupported attribute', missing);
  findings.diagnostics.push(warning('A mock output would be applied', `${missing} Terragrunt will use its mock.`));
  return objectValue([[wanted, derivedTerm(`dependency.${name}.mock_outputs.${wanted}`, [mock])]]);
}

/** Whether mocks fill the gaps in the real outputs, in an apply too. */
function appliesMocks(block: Value, hasNoOutputs: boolean): boolean {
  const strategy = knownText(memberOf(block, 'mock_outputs_merge_strategy_with_state')) ?? 'no_merge';
  const merges = strategy !== 'no_merge' || knownBool(memberOf(block, 'mock_outputs_merge_with_state')) === true;
  const commands = knownTexts(memberOf(block, 'mock_outputs_allowed_terraform_commands'));
  return (merges || hasNoOutputs) && (commands.length === 0 || commands.includes('apply'));
}

function outputsValue(outputs: OutputsAt, shown: string): Value {
  if (!('identity' in outputs)) {
    return objectValue(Array.from(outputs, ([name, inner]) => [name, outputsValue(inner, shown + formatPath([name]))]));
  }
  const { identity, values } = outputs;
  if (!values) return freeTerm(`outputs of ${identity}`, shown);
  return objectValue(
    Array.from(values, ([name, value]) => [name, asRead(value, identity, shown + formatPath([name]))]),
  );
}

/**
 * An output as another unit reads it. Each term becomes one of that unit's own, since two units may have objects with
 * one address, and is never pending, since the dependency is applied first. Terragrunt hands a sensitive output on
 * without its mark, so that becomes a term too: it can be neither shown nor refused for being sensitive.
 */
function asRead(value: Value, unit: string, shown: string): Value {
  if (isWhollyKnown(value) && !deepMarks(value)) return value;
  if (value.kind !== 'unknown' && value.kind !== 'set' && !value.marks) {
    return mapMembers(value, (member, key) => asRead(member, unit, shown + formatPath([key])));
  }
  const open = value.kind === 'unknown' && !value.marks ? value : undefined;
  const content = open?.term ? open.term.key : open ? shown : fingerprint(value);
  const term = makeTerm({ kind: 'origin', origin: { identity: `${unit} ${content}`, address: shown } });
  const members =
    open?.members &&
    Array.from(open.members, ([key, member]) => [key, asRead(member, unit, shown + formatPath([key]))] as const);
  return unknownValue(value.type, open?.refinement ?? UNREFINED, term, members && new Map(members));
}
