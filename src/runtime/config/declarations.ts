/** What all named declarations share: a name is declared once, and override files are laid over it. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import { describeLocation, spanning } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import { overrideBody, splitBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock, type AnyBody } from '../../language/syntax/body-schema';
import { isIdentifier } from '../../language/syntax/characters';
import type { Declaration } from './module';

/** The blocks of all files, in order. */
export interface TopLevel {
  readonly primary: readonly AnyBlock[];
  readonly overrides: readonly AnyBlock[];
  readonly incomplete: boolean;
}

export interface DeclarationKind<T> {
  readonly blockTypes: readonly string[];
  key(block: AnyBlock): string;
  decode(block: AnyBlock, diagnostics: Diagnostic[]): T;
  duplicateTitle(block: AnyBlock): string;
  /** For an override with nothing to override. `undefined` lets it stand as a declaration. */
  missingBaseTitle(block: AnyBlock): string | undefined;
}

export function declare<T>(kind: DeclarationKind<T>, topLevel: TopLevel, diagnostics: Diagnostic[]): Map<string, T> {
  const isOfKind = ({ type }: AnyBlock): boolean => kind.blockTypes.includes(type);
  const blocks = new Map<string, AnyBlock>();
  for (const block of topLevel.primary.filter(isOfKind)) {
    const key = kind.key(block);
    const earlier = blocks.get(key);
    if (!earlier) blocks.set(key, block);
    else {
      diagnostics.push(redeclared(kind.duplicateTitle(block), key, declarationOf(block), declarationOf(earlier)));
      kind.decode(block, diagnostics);
    }
  }
  for (const block of topLevel.overrides.filter(isOfKind)) {
    const key = kind.key(block);
    const base = blocks.get(key);
    const title = kind.missingBaseTitle(block);
    checkOverridable(block.body, diagnostics);
    if (base) blocks.set(key, { ...base, body: overrideBody(base.body, block.body, 'lifecycle') });
    else if (title === undefined) blocks.set(key, block);
    else if (!topLevel.incomplete) diagnostics.push(error(title, missingBaseDetail(key, blocks.keys()), block.header));
  }
  const declared = new Map<string, T>();
  for (const [key, block] of blocks) declared.set(key, kind.decode(block, diagnostics));
  return declared;
}

export function declarationOf(block: AnyBlock): Declaration {
  return { range: block.header, extent: spanning(block, block) };
}

export function redeclared(
  title: string,
  name: string,
  { range }: Pick<Declaration, 'range'>,
  earlier: Pick<Declaration, 'range'>,
): Diagnostic {
  return error(title, `"${name}" is already declared at ${describeLocation(earlier.range)}.`, range);
}

export function missingBaseDetail(name: string, declared: Iterable<string>): string {
  return `An override file can only change what another file declares, and none declares "${name}".${didYouMean(name, declared)}`;
}

export function labelOf(block: AnyBlock, index = 0): string {
  return block.labels[index]!.text;
}

export const NAME_RULE = 'A name starts with a letter or underscore, and has only those, digits and dashes.';

/** Gives a label that expressions will refer to, which must therefore be an identifier. */
export function nameLabel(block: AnyBlock, index: number, title: string, diagnostics: Diagnostic[]): string {
  const label = block.labels[index]!;
  if (!isIdentifier(label.text)) diagnostics.push(error(title, NAME_RULE, label));
  return label.text;
}

/** The first of the blocks that have the type, of which there may only be one. */
export function singleBlock(
  blocks: readonly AnyBlock[],
  type: string,
  diagnostics: Diagnostic[],
  title = `Duplicate ${type} block`,
): AnyBlock | undefined {
  const [first, ...others] = blocks.filter((block) => block.type === type);
  for (const { header } of others) {
    const detail = `There can be only one, and there is one at ${describeLocation(first!.header)}.`;
    diagnostics.push(error(title, detail, header));
  }
  return first;
}

const NOT_OVERRIDABLE = bodySchema({
  optional: ['depends_on', 'replace_triggered_by'],
  blocks: { validation: [], precondition: [], postcondition: [], lifecycle: [] },
});

function checkOverridable(body: AnyBody, diagnostics: Diagnostic[]): void {
  const { attributes, blocks } = splitBody(body, NOT_OVERRIDABLE, []);
  const dependsOn = attributes.get('depends_on')?.expression;
  if (dependsOn?.kind === 'tuple' && dependsOn.items.length > 0) {
    diagnostics.push(error('Unsupported override', 'An override file cannot set depends_on.', dependsOn.items[0]));
  }
  const triggers = attributes.get('replace_triggered_by');
  if (triggers) {
    const detail = 'Terraform ignores replace_triggered_by in an override file. Put it in an ordinary file.';
    diagnostics.push(warning('Override has no effect', detail, triggers));
  }
  for (const { type, header, body: nested } of blocks) {
    if (type === 'lifecycle') checkOverridable(nested, diagnostics);
    else diagnostics.push(error(`Can't override ${type} blocks`, 'Put this block in an ordinary file.', header));
  }
}

/** Reports the kinds of block that have no place in an override file. */
export function rejectOverrides(overrides: readonly AnyBlock[], diagnostics: Diagnostic[]): void {
  const detail = 'This block has no effect in an override file. Put it in an ordinary file.';
  for (const { type, header } of overrides) {
    const title = `Cannot override '${type}' blocks`;
    if (type === 'moved' || type === 'import') diagnostics.push(error(title, detail, header));
    else if (type === 'removed') diagnostics.push(warning(title, detail, header));
    else if (type === 'check') diagnostics.push(error("Can't override check blocks", detail, header));
  }
}
