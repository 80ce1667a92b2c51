/** Reads Terraform's state format, version 4. */
import { Mismatch } from '../../../language/values/convert';
import { typeFromJson, typedValueFromJson } from '../../../language/values/json';
import { JsonSyntaxError, parseJson, type Json } from '../../../language/values/json-text';
import {
  formatInstance,
  type InstanceAddress,
  type InstanceKey,
  type ModulePath,
  type ResourceAddress,
} from '../../addresses/addresses';
import { parseAddress } from '../../addresses/parse-address';
import { fault } from '../fault';
import type { CheckResult, CheckStatus, CheckedObject, StateObject, StateOutput } from '../records';
import { State } from '../state';
import { Fields, MalformedState } from './fields';
import { readSensitivePath } from './sensitive-paths';

export const FORMAT_VERSION = 4;

export interface StateFile {
  readonly state: State;
  /** Names a state's history: it never changes once the state exists. */
  readonly lineage: string;
  /** Rises with each write. */
  readonly serial: number;
}

/** Throws a `DiagnosticError` that calls the state `name` and quotes none of its values. */
export function parseState(text: string, name: string): StateFile {
  try {
    const fields = new Fields(parseJson(text.replace(/^\uFEFF/, '')), 'the top level');
    refuseOtherFormats(fields, name);
    return readFile(fields);
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError || cause instanceof MalformedState)) throw cause;
    throw fault(
      'Truncated or damaged state',
      `The state ${name} cannot be read: ${cause.message}. It was left as it is. Restore it from a backup.`,
    );
  }
}

function refuseOtherFormats(fields: Fields, name: string): void {
  if (fields.json('encrypted_data') !== undefined || fields.json('encryption_version') !== undefined) {
    throw fault(
      'Encrypted state',
      `The state ${name} is encrypted by OpenTofu, and was left as it is. Use "engine: tofu" for this project.`,
    );
  }
  const version = fields.count('version') ?? fields.reject('version');
  if (version === FORMAT_VERSION) return;
  const [age, advice] =
    version > FORMAT_VERSION
      ? ['newer', 'Use the program that wrote it, or a later Planwright.']
      : ['older', 'Upgrade it with "terraform apply -refresh-only".'];
  throw fault(
    'Unsupported state file format',
    `The state ${name} has format version ${version}, which is ${age} than the version ${FORMAT_VERSION} that ` +
      `Planwright reads. It was left as it is. ${advice}`,
  );
}

function readFile(fields: Fields): StateFile {
  const state = new State();
  const modules = new Map<string, ModulePath>([['', []]]);
  fields.json('terraform_version');
  for (const [name, data] of Object.entries(fields.object('outputs') ?? {})) {
    state.outputs.set(name, readOutput(new Fields(data, `the output ${JSON.stringify(name)}`)));
  }
  for (const data of fields.list('resources')) readResource(new Fields(data, 'a resource'), state, modules);
  const checks = fields.list('check_results');
  state.checkResults = checks.length > 0 ? checks.map(readCheckResult) : undefined;
  const file = { state, lineage: fields.string('lineage') ?? '', serial: fields.count('serial') ?? 0 };
  state.extra = fields.extra();
  return file;
}

function readOutput(fields: Fields): StateOutput {
  const type = typeFromJson(fields.json('type') ?? null) ?? fields.reject('type');
  const value = typedValueFromJson(fields.json('value') ?? null, type);
  if (value instanceof Mismatch) return fields.reject('value');
  return { value, sensitive: fields.flag('sensitive'), extra: fields.extra() };
}

function readResource(fields: Fields, state: State, modules: Map<string, ModulePath>): void {
  const resource = readResourceAddress(fields, modules);
  const provider = fields.string('provider');
  fields.json('each'); // Terraform 0.12 wrote it, and it says nothing that the keys do not.
  for (const data of fields.list('instances')) {
    const instance = new Fields(data, `an instance of ${resource.type}.${resource.name}`);
    const address: InstanceAddress = { ...resource, key: readKey(instance) };
    const deposedKey = instance.string('deposed') || undefined;
    if (state.object(address, deposedKey)) throw new MalformedState(`it lists ${formatInstance(address)} twice`);
    state.setObject(address, readObject(instance, provider), deposedKey);
  }
  const extra = fields.extra();
  if (extra) state.setResourceExtra(resource, extra);
}

function readResourceAddress(fields: Fields, modules: Map<string, ModulePath>): ResourceAddress {
  const mode = fields.string('mode');
  if (mode !== 'managed' && mode !== 'data' && mode !== 'ephemeral') return fields.reject('mode');
  const moduleText = fields.string('module') ?? '';
  let module = modules.get(moduleText);
  if (!module) {
    const parsed = parseAddress(moduleText);
    if ('severity' in parsed || parsed.resource) return fields.reject('module');
    modules.set(moduleText, (module = parsed.module));
  }
  return { module, mode, type: fields.requiredString('type'), name: fields.requiredString('name') };
}

function readKey(fields: Fields): InstanceKey {
  const key = fields.json('index_key');
  if (key === undefined || typeof key === 'string') return key;
  return typeof key === 'number' && Number.isSafeInteger(key) ? key : fields.reject('index_key');
}

function readObject(fields: Fields, resourceProvider: string | undefined): StateObject {
  const status = fields.string('status');
  if (status && status !== 'tainted') fields.reject('status');
  const attributes = fields.object('attributes');
  const flat = fields.object('attributes_flat');
  const sensitiveJson = fields.list('sensitive_attributes');
  return {
    content: {
      kind: 'stored',
      json: attributes ?? flat ?? {},
      flat: !attributes && flat !== undefined,
      sensitivePaths: sensitiveJson.map(readSensitivePath),
      sensitiveJson,
    },
    provider: fields.string('provider') ?? resourceProvider ?? fields.reject('provider'),
    schemaVersion: fields.count('schema_version') ?? 0,
    tainted: status === 'tainted',
    dependencies: fields.strings('dependencies'),
    createBeforeDestroy: fields.flag('create_before_destroy'),
    private: fields.string('private'),
    identity: fields.json('identity'),
    identitySchemaVersion: fields.count('identity_schema_version'),
    extra: fields.extra(),
  };
}

function readCheckResult(data: Json): CheckResult {
  const fields = new Fields(data, 'a check result');
  return {
    objectKind: fields.requiredString('object_kind'),
    address: fields.requiredString('config_addr'),
    status: readStatus(fields),
    objects: fields.list('objects').map(readCheckedObject),
    extra: fields.extra(),
  };
}

function readCheckedObject(data: Json): CheckedObject {
  const fields = new Fields(data, 'a checked object');
  return {
    address: fields.requiredString('object_addr'),
    status: readStatus(fields),
    failureMessages: fields.strings('failure_messages'),
    extra: fields.extra(),
  };
}

function readStatus(fields: Fields): CheckStatus {
  const status = fields.string('status');
  return status === 'pass' || status === 'fail' || status === 'error' ? status : 'unknown';
}
