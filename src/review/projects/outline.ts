/** What discovery needs of a configuration file, found without evaluating it. Faults are left for the engines. */
import { lineAt } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { readSchemaless, splitBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock, type AnyBody, type Content } from '../../language/syntax/body-schema';
import type { Json } from '../../runtime/plan/json-plan';
import { isStackFile } from '../../runtime/stacks/files';
import type { SourceLocation } from '../result';

/** Stands for the part of a string that only evaluation could tell. */
export const WILDCARD = '\0';

export interface Backend {
  /** `cloud` for a `cloud` block. */
  readonly type: string;
  /** The arguments that have constant values, with nested blocks as objects. */
  readonly settings: Readonly<Record<string, Json>>;
  readonly location?: SourceLocation;
}

/** The state that a data source reads. Its settings may hold wildcards. */
export interface StateReference {
  readonly type: string;
  readonly settings: Readonly<Record<string, Json>>;
  readonly workspace: string;
}

export interface Outline {
  /** The source of each module call, which may hold wildcards. */
  readonly calls: readonly string[];
  /** Its location says `head`, on whichever revision it is. */
  readonly backend?: Backend;
  readonly remoteStates: readonly StateReference[];
  readonly configuresProviders: boolean;
  readonly deployments: readonly { readonly name: string; readonly backend?: Backend }[];
}

/** A file that does not match has an empty outline, and need not be parsed. */
export const OUTLINE_HINT =
  /(?<![\w.-])(module|backend|cloud|provider|component|stack|removed|deployment)(\s*[{"]|\s*\/\*|[ \t]+[\w-]+\s*\{)|terraform_remote_state|tfe_outputs/;

const TOP_LEVEL = bodySchema({
  blocks: { module: ['name'], terraform: [], data: ['type', 'name'], provider: ['name'] },
});
const STACK_TOP_LEVEL = bodySchema({
  blocks: { component: ['name'], stack: ['name'], removed: [], deployment: ['name'] },
});
const TERRAFORM = bodySchema({ blocks: { backend: ['type'], cloud: [] } });

export function outlineOf(body: AnyBody): Outline {
  const { blocks } = splitBody(body, isStackFile(body.file.name) ? STACK_TOP_LEVEL : TOP_LEVEL, []);
  const ofType = (type: string): AnyBlock[] => blocks.filter((block) => block.type === type);

  return {
    calls: ['module', 'component', 'stack', 'removed'].flatMap(ofType).flatMap((block) => {
      const source = readSchemaless(block.body, []).attributes.get('source');
      return source ? [sketchText(source.expression)] : [];
    }),
    backend: backendIn(ofType('terraform')),
    deployments: ofType('deployment').map((block) => ({ name: block.labels[0]!.text, backend: backendIn([block]) })),
    remoteStates: ofType('data').flatMap(stateReferences),
    configuresProviders: ofType('provider').length > 0,
  };
}

function backendIn(blocks: readonly AnyBlock[]): Backend | undefined {
  const [backend] = blocks.flatMap(({ body }) => splitBody(body, TERRAFORM, []).blocks);
  return backend && describeBackend(backend);
}

export function mergeOutlines(outlines: readonly Outline[]): Outline {
  return {
    calls: outlines.flatMap(({ calls }) => calls),
    backend: outlines.findLast(({ backend }) => backend)?.backend,
    deployments: outlines.flatMap(({ deployments }) => deployments),
    remoteStates: outlines.flatMap(({ remoteStates }) => remoteStates),
    configuresProviders: outlines.some(({ configuresProviders }) => configuresProviders),
  };
}

/** A string's literal parts, with a wildcard for each of the others. */
export function sketchText(expression: Expression): string {
  if (expression.kind === 'group') return sketchText(expression.inner);
  if (expression.kind === 'template') return expression.parts.map(sketchText).join('');
  if (expression.kind === 'reference' && expression.root === 'path') return '.';
  return expression.kind === 'literal' && expression.value.kind === 'string' ? expression.value.value : WILDCARD;
}

function sketch(expression: Expression): Json {
  if (expression.kind !== 'object') return sketchText(expression);
  return Object.fromEntries(expression.items.map(({ key, value }) => [sketchText(key), sketch(value)]));
}

export function sketchContent({ attributes, blocks }: Content): Record<string, Json> {
  return Object.fromEntries([
    ...Array.from(attributes, ([name, { expression }]): [string, Json] => [name, sketch(expression)]),
    ...blocks.map(({ type, body }): [string, Json] => [type, sketchContent(readSchemaless(body, []))]),
  ]);
}

function describeBackend({ type, labels, header, body }: AnyBlock): Backend {
  const settings = Object.entries(sketchContent(readSchemaless(body, [])));
  const line = lineAt(header.file, header.start);
  return {
    type: labels[0]?.text ?? type,
    settings: Object.fromEntries(
      settings.filter(([, value]) => typeof value !== 'string' || !value.includes(WILDCARD)),
    ),
    location: { path: header.file.name, line, endLine: lineAt(body.file, body.end), revision: 'head' },
  };
}

function stateReferences({ labels, body }: AnyBlock): StateReference[] {
  const type = labels[0]?.text;
  if (type !== 'terraform_remote_state' && type !== 'tfe_outputs') return [];
  const { backend, config, workspace = 'default', organization = WILDCARD } = sketchContent(readSchemaless(body, []));
  if (type === 'tfe_outputs') {
    return [{ type: 'cloud', settings: { organization, workspaces: { name: workspace } }, workspace: 'default' }];
  }
  if (typeof backend !== 'string' || typeof config !== 'object' || typeof workspace !== 'string') return [];
  return [{ type: backend, settings: config as Record<string, Json>, workspace }];
}
