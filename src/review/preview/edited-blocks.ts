/** The blocks that a change edits, and whether the preview had an instance of each to compare. */
import { sourceText, type SourceRange } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { readSchemaless } from '../../language/syntax/body';
import type { AnyBody } from '../../language/syntax/body-schema';
import { identical } from '../../language/values/equality';
import { formatDeclaration } from '../../runtime/addresses/addresses';
import type { Declaration, Repetition, Variable } from '../../runtime/config/module';
import { addressPrefix, descend, type ModuleNode } from '../../runtime/eval/configuration';
import { nameOf, parentOf } from '../../runtime/sources/paths';
import type { UnseenEdit } from '../result';
import { locationIn } from './facts';
import { atDefaults } from './inputs/assumed-inputs';
import { repetitionOf, RootVariables } from './inputs/root-variables';
import type { EditedBlocks } from './request';
import type { PlannedSide } from './side';

type Block = Declaration & Repetition;

export function editedBlocks(base: PlannedSide, head: PlannedSide): EditedBlocks {
  const planned = new Set([base, head].flatMap(declarationsWithInstances));
  const seen: string[] = [];
  const unseen: UnseenEdit[] = [];
  for (const place of head.configuration.modules) {
    const earlier = descend(
      base.configuration.root,
      place.path.map((name) => ({ name })),
    );
    if (!earlier || earlier.module === place.module || earlier.hollow || place.hollow) continue;
    const [before, after] = [blocksOf(earlier), blocksOf(place)];
    for (const [name, block] of new Map([...before, ...after])) {
      if (codeOf(before.get(name)) === codeOf(after.get(name))) continue;
      const [side, where] = after.has(name) ? [head, place] : [base, earlier];
      const location = locationIn(where, block.extent, side === head ? 'head' : 'base');
      const address = addressPrefix(place) + name;
      if (!location) continue;
      if (planned.has(address)) seen.push(`${location.path}:${location.line}`);
      else unseen.push({ address, location, reason: whyNoInstance(where, block, side) });
    }
  }
  const hasEffect = [...head.plan.changes, ...head.plan.deferred.map(({ change }) => change)].some(
    ({ action }) => action !== 'no-op' && action !== 'read',
  );
  return { seen, unseen, indirect: hasEffect || unseen.length > 0 ? [] : readersOfEdits(base, head, planned) };
}

/** The resources with no instance that read an edited local, module argument, default or file. */
function readersOfEdits(base: PlannedSide, head: PlannedSide, planned: ReadonlySet<string>): UnseenEdit[] {
  const oldFiles = new Set(base.configuration.modules.flatMap(({ module }) => module.files));
  const oldCode = new Map<string, string>();
  const isNew = (range: SourceRange): boolean => {
    if (oldFiles.has(range.file)) return false;
    const dir = parentOf(range.file.name);
    if (!oldCode.has(dir)) {
      const files = [...oldFiles].filter(({ name }) => parentOf(name) === dir);
      oldCode.set(dir, files.map(({ text }) => bare(text)).join(''));
    }
    return oldCode.get(dir) !== '' && !oldCode.get(dir)!.includes(bare(sourceText(range)));
  };
  const dataFiles = [...(head.files?.edited ?? [])]
    .map(nameOf)
    .filter((name) => !/\.(tf|tofu|tfvars|hcl)(\.json)?$/.test(name));
  const isEdited = (range: SourceRange): boolean =>
    isNew(range) || dataFiles.some((name) => sourceText(range).includes(name));
  const hasNewDefault = ({ name, default: fallback }: Variable): boolean => {
    const old = base.configuration.root.module.variables.get(name)?.default;
    return !head.inputs.has(name) && old !== undefined && fallback !== undefined && !identical(old, fallback);
  };
  return head.configuration.modules.flatMap((place) =>
    [...place.module.resources].flatMap(([name, resource]) => {
      const address = addressPrefix(place) + name;
      const location =
        resource.mode === 'managed' && !planned.has(address) && locationIn(place, resource.extent, 'head');
      if (!location) return [];
      const behind = new RootVariables();
      for (const expression of expressionsIn(resource.body)) behind.addExpression(place, expression);
      const readsEdit = behind.expressions.some(isEdited) || [...behind.found].some(hasNewDefault);
      return readsEdit ? [{ address, location, reason: whyNoInstance(place, resource, head) }] : [];
    }),
  );
}

function expressionsIn(body: AnyBody): Expression[] {
  const { attributes, blocks } = readSchemaless(body, []);
  return [
    ...Array.from(attributes.values(), ({ expression }) => expression),
    ...blocks.flatMap((block) => expressionsIn(block.body)),
  ];
}

/** Those of resources, and of the module calls that hold them. */
function declarationsWithInstances({ plan, opaque }: PlannedSide): string[] {
  return [...plan.changes, ...plan.deferred.map(({ change }) => change), ...opaque.instances()].flatMap(
    ({ address }) => [
      formatDeclaration(address),
      ...address.module.map((_, depth) =>
        address.module
          .slice(0, depth + 1)
          .map(({ name }) => `module.${name}`)
          .join('.'),
      ),
    ],
  );
}

/** Managed resources, and the calls that hold some and may have no instance. */
function blocksOf({ module, children }: ModuleNode): Map<string, Block> {
  const calls = [...children.values()].filter((child) => repetitionOf(child.call!) && holdsResources(child));
  return new Map<string, Block>([
    ...[...module.resources].filter(([, { mode }]) => mode === 'managed'),
    ...calls.map(({ call }) => [`module.${call!.name}`, call!] as const),
  ]);
}

function holdsResources({ hollow, module, children }: ModuleNode): boolean {
  return (
    hollow ||
    [...module.resources.values()].some(({ mode }) => mode === 'managed') ||
    [...children.values()].some(holdsResources)
  );
}

function codeOf(block: Block | undefined): string | undefined {
  return block && bare(sourceText(block.extent));
}

/** Without spacing and lines of comment. */
function bare(code: string): string {
  return code.replace(/^\s*(#|\/\/).*$/gm, '').replace(/\s+/g, ' ');
}

function whyNoInstance(place: ModuleNode, block: Block, side: PlannedSide): string {
  const names = atDefaults(new RootVariables().addRepetition(place, block).found, side).map(
    ({ name }) => `var.${name}`,
  );
  if (names.length === 0) return 'It has no instance with the values that the repository gives.';
  const more = names.length > 3 ? ' and others' : '';
  return `It has no instance while ${names.slice(0, 3).join(', ')}${more} ${names.length > 1 ? 'have their defaults' : 'has its default'}.`;
}
