/** `.terraform/terraform.tfstate`, where `init` records the backend, in the form that Terraform writes and reads. */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { valueFromJson, valueToJson } from '../../language/values/json';
import { JsonSyntaxError, parseJson, stringifyJson, type Json } from '../../language/values/json-text';
import { orderKey } from '../../language/values/set';
import { NULL, isMapping, objectValue, stringValue, tupleValue, type Value } from '../../language/values/value';
import { TERRAFORM_VERSION } from '../versions';
import type { BackendConfig } from './backend-config';
import type { BackendContext } from './backends/backend';
import { failingAs, fault } from './fault';
import { readIfPresent, replaceFile } from './files';
import { Fields, MalformedState } from './format/fields';
import { dataDirectory } from './workspace';

const RECORD_VERSION = 3;

export interface BackendRecord extends BackendConfig {
  /** Whether it was made from this block, as it is without `-backend-config`. */
  readonly matches: (block: BackendConfig) => boolean;
}

function recordPath({ dir, env }: BackendContext): string {
  return join(dataDirectory(dir, env), 'terraform.tfstate');
}

export async function readBackendRecord(context: BackendContext): Promise<BackendRecord | undefined> {
  const path = recordPath(context);
  const title = 'Failed to load the backend record';
  const content = await failingAs(title, path, () => readIfPresent(path));
  try {
    return content?.length ? parseRecord(content.toString()) : undefined;
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError || cause instanceof MalformedState)) throw cause;
    throw fault(title, `${path} cannot be read: ${cause.message}. Run "planwright init -reconfigure".`);
  }
}

function parseRecord(text: string): BackendRecord | undefined {
  const file = new Fields(parseJson(text), 'the top level');
  if (file.count('version') !== RECORD_VERSION) throw new MalformedState(`its version is not ${RECORD_VERSION}`);
  const data = file.object('backend');
  if (!data) return undefined;
  const backend = new Fields(data, 'the backend');
  const type = backend.requiredString('type');
  const config = valueFromJson(backend.object('config') ?? {});
  const hash = backend.count('hash');
  return {
    type,
    config: withoutNulls(config),
    matches(block) {
      const declared = withArgumentsOf(config, block.config);
      return block.type === type && (hashOf(type, declared) === hash || sameArguments(block.config, config));
    },
  };
}

/** The record may list arguments, unset, that another version of Terraform has and we do not. */
function withoutNulls(config: Value): Value {
  if (config.kind !== 'object') return config;
  const set = [...config.entries].filter(([, member]) => member.kind !== 'null');
  return objectValue(set.map(([name, member]) => [name, withoutNulls(member)]));
}

/** The hash covers unset arguments too, so the block is given just those that the record's writer knew. */
function withArgumentsOf(recorded: Value, block: Value): Value {
  if (block.kind !== 'object' || !isMapping(recorded)) return block;
  const members = new Map([...block.entries].filter(([, member]) => member.kind !== 'null'));
  for (const [name, member] of recorded.entries) members.set(name, withArgumentsOf(member, members.get(name) ?? NULL));
  return objectValue(members);
}

function sameArguments(a: Value, b: Value): boolean {
  return stringifyJson(valueToJson(withoutNulls(a))) === stringifyJson(valueToJson(withoutNulls(b)));
}

function hashOf(type: string, config: Value): number {
  return crc32(orderKey(tupleValue([stringValue(type), config])));
}

/** `block` is the configuration without `-backend-config`, and `effective` with it. */
export async function writeBackendRecord(
  context: BackendContext,
  block: BackendConfig,
  effective: BackendConfig,
): Promise<void> {
  const { type } = effective;
  const hash = hashOf(type, withArgumentsOf(effective.config, block.config));
  const backend: Json = { type, config: valueToJson(effective.config), hash };
  const text = stringifyJson({ version: RECORD_VERSION, terraform_version: TERRAFORM_VERSION, backend }, 2);
  const path = recordPath(context);
  await failingAs('Failed to record the backend', path, () => replaceFile(path, `${text}\n`, { mode: 0o600 }));
}

export function removeBackendRecord(context: BackendContext): Promise<void> {
  return rm(recordPath(context), { force: true });
}
