/** A unit whose module cannot be had becomes one call of an opaque module, with all that the module would be given. */
import { hash } from 'node:crypto';
import { isIdentifier } from '../../../language/syntax/characters';
import { objectValue, stringValue, tupleValue, type Value } from '../../../language/values/value';
import { fileNames, readBytes } from '../../config/files';
import { ConfinedTree } from '../../sources/confined-tree';
import { joinPath } from '../../sources/paths';
import { entriesOf } from '../config/values';
import type { OverlayTree } from '../overlay-tree';
import { sourceText } from '../source';
import type { Unit } from '../unit';
import { mergedParts, overridingValues } from './inputs';
import { DirectoryBuilder, PACKAGE_DIR, type WorkingDirectory } from './working-directory';

export interface OpaqueCall {
  /** Of the module call. Both revisions must use the same. */
  readonly name: string;
  readonly reason: string;
  /** Changes when the module may have, although its source does not. */
  readonly revision?: string;
}

/** An input cannot have these names in a module call. */
const META_ARGUMENTS = new Set([
  'source',
  'version',
  'count',
  'for_each',
  'providers',
  'depends_on',
  'lifecycle',
  'ignore_nested_deprecations',
]);
/** Of the files beside a unit's: documentation, and what Terragrunt or Terraform reads as values. */
const NOT_FOR_THE_MODULE = /^\.|\.(md|hcl|hcl\.json|tfvars|tfvars\.json)$/;

export function opaqueDirectory(unit: Unit, repository: OverlayTree, call: OpaqueCall): WorkingDirectory {
  const copied = emptyDirectory(repository);
  if (!unit.opaque) copied.copyUnitFiles(unit);
  const files = fileNames(copied.tree, PACKAGE_DIR).filter((name) => !NOT_FOR_THE_MODULE.test(name));
  const digests = files.flatMap((name) => {
    const bytes = readBytes(copied.tree, joinPath(PACKAGE_DIR, name), name);
    return bytes instanceof Uint8Array
      ? [[name, stringValue(`sha256:${hash('sha256', bytes).slice(0, 16)}`)] as const]
      : [];
  });
  const isVariableFile = (path: string): boolean => /\.tfvars(\.json)?$/.test(path);
  for (const file of unit.generated) if (isVariableFile(file.path)) copied.generate(file);
  const generated = unit.generated.flatMap(({ path, contents }) =>
    contents && !isVariableFile(path) ? [[path, contents] as const] : [],
  );

  const builder = emptyDirectory(repository);
  const parts = mergedParts(unit.inputs);
  const overrides = overridingValues(unit, copied.finish(unit, { name: unit.dir }), builder.diagnostics);
  const values = new Map([
    ...parts.flatMap(entriesOf),
    ...Array.from(overrides, ([name, { value }]) => [name, value] as const),
  ]);
  const inputs = [...values]
    .filter(([name]) => isIdentifier(name))
    .map(([name, value]): [string, Value] => [META_ARGUMENTS.has(name) ? `input_${name}` : name, value]);
  const terms = parts.filter(({ kind }) => kind === 'unknown');
  if (terms.length > 0) inputs.push(['further_inputs', terms.length === 1 ? terms[0]! : tupleValue(terms)]);
  if (generated.length > 0) inputs.push(['generated_files', objectValue(generated)]);
  if (digests.length > 0) inputs.push(['copied_files', objectValue(digests)]);
  if (call.revision !== undefined) inputs.push(['submodule_commit', stringValue(call.revision)]);
  const source = unit.source ? sourceText(unit.source, repository) : '.';
  const range = unit.source?.range.file === unit.range.file ? unit.source.range : unit.range;
  builder.callOpaque(call.name, source, [...new Map(inputs)], call.reason, range);
  return builder.finish(unit, { name: unit.dir });
}

function emptyDirectory(repository: OverlayTree): DirectoryBuilder {
  const builder = new DirectoryBuilder(repository, PACKAGE_DIR);
  const tree = new ConfinedTree({
    kind: () => undefined,
    children: () => [],
    size: () => 0,
    content: () => new Uint8Array(),
    prefetch: () => Promise.resolve(),
  });
  builder.overlays.copy(PACKAGE_DIR, { package: { tree, name: PACKAGE_DIR }, path: '.', isWhole: true });
  return builder;
}
