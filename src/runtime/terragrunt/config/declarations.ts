/** The blocks and arguments of a Terragrunt file, before anything is evaluated. */
import { error, hasErrors, type Diagnostic } from '../../../language/diagnostics';
import { describeLocation, type SourceRange } from '../../../language/source';
import type { Attribute } from '../../../language/syntax/ast';
import { readAttributes, readBody, readSchemaless, splitBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock, type AnyBody, type BodySchema } from '../../../language/syntax/body-schema';
import { parseBytes } from '../../config/files';
import { nameOf } from '../../sources/paths';
import { STACK_FILE, VALUES_FILE } from '../files';

/** A file, or a block of one. */
export interface Declarations {
  readonly range: SourceRange;
  readonly attributes: ReadonlyMap<string, Attribute>;
  /** By type and then by label, in source order. A block that has no label is under the empty one. */
  readonly blocks: ReadonlyMap<string, ReadonlyMap<string, Declarations>>;
}

export interface ConfigFile extends Declarations {
  readonly diagnostics: readonly Diagnostic[];
}

/** What a unit can have as a block or as an argument alike, such as `remote_state`, is in both lists. */
const UNIT_ARGUMENTS = [
  ...['inputs', 'remote_state', 'generate', 'skip', 'prevent_destroy', 'download_dir'],
  ...['terraform_binary', 'terraform_version_constraint', 'terragrunt_version_constraint'],
  ...['iam_role', 'iam_assume_role_duration', 'iam_assume_role_session_name', 'iam_web_identity_token'],
  ...['retryable_errors', 'retry_max_attempts', 'retry_sleep_interval_sec'],
];
const NAMED = ['name'];
const UNIT_BLOCKS = {
  ...{
    locals: [],
    terraform: [],
    remote_state: [],
    dependencies: [],
    exclude: [],
    errors: [],
    catalog: [],
    engine: [],
  },
  ...{ include: NAMED, dependency: NAMED, generate: NAMED, feature: NAMED },
};
const STACK_BLOCKS = { locals: [], include: NAMED, unit: NAMED, stack: NAMED };

const UNIT = bodySchema({ optional: UNIT_ARGUMENTS, blocks: UNIT_BLOCKS });
const STACK = bodySchema({ blocks: STACK_BLOCKS });
const COMPONENT = bodySchema({ required: ['source', 'path'], blocks: { autoinclude: [], expansion: [] } });

/** Terragrunt's releases differ in the further arguments of each block, so any is accepted. */
const INNER = new Map<string, BodySchema>([
  [
    'terraform',
    bodySchema({ blocks: { extra_arguments: NAMED, before_hook: NAMED, after_hook: NAMED, error_hook: NAMED } }),
  ],
  ['include', bodySchema({ required: ['path'] })],
  ['dependency', bodySchema({ blocks: { expansion: [] } })],
  ['dependencies', bodySchema({ required: ['paths'] })],
  ['generate', bodySchema({ required: ['path', 'contents'] })],
  ['autoinclude', bodySchema({ blocks: { ...UNIT_BLOCKS, unit: NAMED, stack: NAMED } })],
  ['unit', COMPONENT],
  ['stack', COMPONENT],
]);
const ANY = bodySchema({});

/** Parses each version of a file once, however many units and revisions read it. */
export class ConfigFiles {
  private readonly parsed = new Map<string, { bytes: Uint8Array; file: ConfigFile }[]>();

  parse(name: string, bytes: Uint8Array): ConfigFile {
    const versions = this.parsed.get(name) ?? [];
    const known = versions.find((version) => version.bytes === bytes || Buffer.compare(version.bytes, bytes) === 0);
    if (known) return known.file;
    const file = parseConfigFile(name, bytes);
    this.parsed.set(name, [...versions, { bytes, file }]);
    return file;
  }
}

/** For a file that cannot be read. */
export function emptyConfigFile(name: string, diagnostics: readonly Diagnostic[]): ConfigFile {
  const range = { file: { name, text: '' }, start: 0, end: 0 };
  return { range, attributes: new Map(), blocks: new Map(), diagnostics };
}

function parseConfigFile(name: string, bytes: Uint8Array): ConfigFile {
  const { body, diagnostics: faults } = parseBytes(name, bytes);
  if (!body || hasErrors(faults)) return emptyConfigFile(name, faults);
  const diagnostics = [...faults];
  const range = { file: body.file, start: 0, end: 0 };
  if (nameOf(name) === VALUES_FILE) {
    return { range, attributes: readAttributes(body, diagnostics), blocks: new Map(), diagnostics };
  }
  const declaresComponents = 'blocks' in body && body.blocks.some(({ type }) => type === 'unit' || type === 'stack');
  const schema = nameOf(name) === STACK_FILE || declaresComponents ? STACK : UNIT;
  const { attributes, blocks } = readBody(withIncludeLabels(body), schema, diagnostics);
  return { range, attributes, blocks: byTypeAndLabel(blocks, diagnostics), diagnostics };
}

/** Gives an `include` that has no label the empty one. */
function withIncludeLabels(body: AnyBody): AnyBody {
  if ('blocks' in body) {
    const blocks = body.blocks.map((block) =>
      block.type === 'include' && block.labels.length === 0
        ? { ...block, labels: [{ ...block.header, text: '' }] }
        : block,
    );
    return { ...body, blocks };
  }
  if (!('properties' in body)) return body;
  const properties = body.properties.map((property) => {
    const { key, value } = property;
    if (key.text !== 'include' || value.kind !== 'object') return property;
    const isBare = value.properties.some((inner) => inner.key.text === 'path' && inner.value.kind !== 'object');
    return isBare ? { key, value: { ...value, properties: [{ key: { ...key, text: '' }, value }] } } : property;
  });
  return { ...body, properties };
}

function byTypeAndLabel(blocks: readonly AnyBlock[], diagnostics: Diagnostic[]): Declarations['blocks'] {
  const byType = new Map<string, Map<string, Declarations>>();
  for (const block of blocks) {
    const label = block.labels[0]?.text ?? '';
    const siblings = byType.get(block.type) ?? new Map<string, Declarations>();
    const earlier = siblings.get(label);
    // Terragrunt lets the later of two hooks, dependencies and the like win, or uses both.
    if (
      earlier &&
      ['locals', 'terraform', 'remote_state', 'include', 'generate', 'unit', 'stack'].includes(block.type)
    ) {
      const detail = `This file already has such a block at ${describeLocation(earlier.range)}.`;
      diagnostics.push(error(`Duplicate ${block.type} block`, detail, block.header));
    } else {
      const isReplaced = !earlier || block.type === 'dependency';
      siblings.set(isReplaced ? label : `${label} (${siblings.size + 1})`, declarationsOf(block, diagnostics));
    }
    byType.set(block.type, siblings);
  }
  return byType;
}

function declarationsOf({ type, header, body }: AnyBlock, diagnostics: Diagnostic[]): Declarations {
  const known = splitBody(body, INNER.get(type) ?? ANY, diagnostics);
  const others =
    type === 'locals' ? readAttributes(known.rest, diagnostics) : readSchemaless(known.rest, diagnostics).attributes;
  return {
    range: header,
    attributes: new Map([...known.attributes, ...others]),
    blocks: byTypeAndLabel(known.blocks, diagnostics),
  };
}

export function blockIn(declarations: Declarations, type: string, label = ''): Declarations | undefined {
  return declarations.blocks.get(type)?.get(label);
}

export function labelsIn(declarations: Declarations | undefined, type: string): string[] {
  return [...(declarations?.blocks.get(type)?.keys() ?? [])];
}
