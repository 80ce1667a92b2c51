/** The calls of the plugin protocol, each with its request and its response. */
import {
  CLIENT_CAPABILITIES,
  DEFERRED,
  DIAGNOSTIC,
  DYNAMIC_VALUE,
  EMPTY,
  FUNCTION,
  IDENTITY,
  IDENTITY_SCHEMA,
  PATH,
  RAW_STATE,
  SERVER_CAPABILITIES,
  TIMESTAMP,
  type ProtocolVersion,
} from './messages';
import { bool, bytes, entry, integer, message, string, type Decoded, type Message } from './protobuf';

export interface Call<Request, Response> {
  /** Its name in version 6, then in version 5 if that differs. */
  readonly names: readonly [string, string?];
  readonly request: Message<Request>;
  readonly response: Message<Response>;
}

export function callPath(
  version: ProtocolVersion,
  { names: [name, older = name] }: Pick<Call<never, never>, 'names'>,
): string {
  return `/tfplugin${version}.Provider/${version === 5 ? older : name}`;
}

const DIAGNOSTICS = [DIAGNOSTIC] as const;
const ONLY_DIAGNOSTICS = message({ diagnostics: [1, DIAGNOSTICS] });
const TYPE_AND_CONFIG = message({ type: [1, string], config: [2, DYNAMIC_VALUE] });
const WITH_CAPABILITIES = message({
  type: [1, string],
  config: [2, DYNAMIC_VALUE],
  capabilities: [3, CLIENT_CAPABILITIES],
});
const STORED = message({ type: [1, string], version: [2, integer], stored: [3, RAW_STATE] });
const LEASE = message({ type: [1, string], private: [2, bytes] });

export const CALLS = {
  // Schemas stay bytes until they are needed: a large provider has thousands, and a configuration uses a few.
  getSchema: {
    names: ['GetProviderSchema', 'GetSchema'],
    request: EMPTY,
    response: message({
      provider: [1, bytes],
      managed: [2, [entry(bytes)]],
      data: [3, [entry(bytes)]],
      diagnostics: [4, DIAGNOSTICS],
      providerMeta: [5, bytes],
      capabilities: [6, SERVER_CAPABILITIES],
      functions: [7, [entry(FUNCTION)]],
      ephemeral: [8, [entry(bytes)]],
    }),
  },
  getIdentitySchemas: {
    names: ['GetResourceIdentitySchemas'],
    request: EMPTY,
    response: message({ identities: [1, [entry(IDENTITY_SCHEMA)]], diagnostics: [2, DIAGNOSTICS] }),
  },
  validateConfig: {
    names: ['ValidateProviderConfig', 'PrepareProviderConfig'],
    request: message({ config: [1, DYNAMIC_VALUE] }),
    response: message({ diagnostics: [2, DIAGNOSTICS] }),
  },
  validateManaged: {
    names: ['ValidateResourceConfig', 'ValidateResourceTypeConfig'],
    request: WITH_CAPABILITIES,
    response: ONLY_DIAGNOSTICS,
  },
  validateData: {
    names: ['ValidateDataResourceConfig', 'ValidateDataSourceConfig'],
    request: TYPE_AND_CONFIG,
    response: ONLY_DIAGNOSTICS,
  },
  validateEphemeral: {
    names: ['ValidateEphemeralResourceConfig'],
    request: TYPE_AND_CONFIG,
    response: ONLY_DIAGNOSTICS,
  },
  configure: {
    names: ['ConfigureProvider', 'Configure'],
    request: message({
      terraformVersion: [1, string],
      config: [2, DYNAMIC_VALUE],
      capabilities: [3, CLIENT_CAPABILITIES],
    }),
    response: ONLY_DIAGNOSTICS,
  },
  upgradeState: {
    names: ['UpgradeResourceState'],
    request: STORED,
    response: message({ value: [1, DYNAMIC_VALUE], diagnostics: [2, DIAGNOSTICS] }),
  },
  upgradeIdentity: {
    names: ['UpgradeResourceIdentity'],
    request: STORED,
    response: message({ identity: [1, IDENTITY], diagnostics: [2, DIAGNOSTICS] }),
  },
  moveState: {
    names: ['MoveResourceState'],
    request: message({
      sourceProvider: [1, string],
      sourceType: [2, string],
      version: [3, integer],
      stored: [4, RAW_STATE],
      type: [5, string],
      private: [6, bytes],
      identity: [7, RAW_STATE],
      identityVersion: [8, integer],
    }),
    response: message({
      value: [1, DYNAMIC_VALUE],
      diagnostics: [2, DIAGNOSTICS],
      private: [3, bytes],
      identity: [4, IDENTITY],
    }),
  },
  read: {
    names: ['ReadResource'],
    request: message({
      type: [1, string],
      prior: [2, DYNAMIC_VALUE],
      private: [3, bytes],
      meta: [4, DYNAMIC_VALUE],
      capabilities: [5, CLIENT_CAPABILITIES],
      identity: [6, IDENTITY],
    }),
    response: message({
      value: [1, DYNAMIC_VALUE],
      diagnostics: [2, DIAGNOSTICS],
      private: [3, bytes],
      deferred: [4, DEFERRED],
      identity: [5, IDENTITY],
    }),
  },
  importResource: {
    names: ['ImportResourceState'],
    request: message({
      type: [1, string],
      id: [2, string],
      capabilities: [3, CLIENT_CAPABILITIES],
      identity: [4, IDENTITY],
    }),
    response: message({
      objects: [
        1,
        [message({ type: [1, string], value: [2, DYNAMIC_VALUE], private: [3, bytes], identity: [4, IDENTITY] })],
      ],
      diagnostics: [2, DIAGNOSTICS],
      deferred: [3, DEFERRED],
    }),
  },
  planChange: {
    names: ['PlanResourceChange'],
    request: message({
      type: [1, string],
      prior: [2, DYNAMIC_VALUE],
      proposed: [3, DYNAMIC_VALUE],
      config: [4, DYNAMIC_VALUE],
      private: [5, bytes],
      meta: [6, DYNAMIC_VALUE],
      capabilities: [7, CLIENT_CAPABILITIES],
      identity: [8, IDENTITY],
    }),
    response: message({
      value: [1, DYNAMIC_VALUE],
      requiresReplace: [2, [PATH]],
      private: [3, bytes],
      diagnostics: [4, DIAGNOSTICS],
      legacyTypeSystem: [5, bool],
      deferred: [6, DEFERRED],
      identity: [7, IDENTITY],
    }),
  },
  applyChange: {
    names: ['ApplyResourceChange'],
    request: message({
      type: [1, string],
      prior: [2, DYNAMIC_VALUE],
      planned: [3, DYNAMIC_VALUE],
      config: [4, DYNAMIC_VALUE],
      private: [5, bytes],
      meta: [6, DYNAMIC_VALUE],
      identity: [7, IDENTITY],
    }),
    response: message({
      value: [1, DYNAMIC_VALUE],
      private: [2, bytes],
      diagnostics: [3, DIAGNOSTICS],
      legacyTypeSystem: [4, bool],
      identity: [5, IDENTITY],
    }),
  },
  readData: {
    names: ['ReadDataSource'],
    request: message({
      type: [1, string],
      config: [2, DYNAMIC_VALUE],
      meta: [3, DYNAMIC_VALUE],
      capabilities: [4, CLIENT_CAPABILITIES],
    }),
    response: message({ value: [1, DYNAMIC_VALUE], diagnostics: [2, DIAGNOSTICS], deferred: [3, DEFERRED] }),
  },
  openEphemeral: {
    names: ['OpenEphemeralResource'],
    request: WITH_CAPABILITIES,
    response: message({
      diagnostics: [1, DIAGNOSTICS],
      renewAt: [2, TIMESTAMP],
      value: [3, DYNAMIC_VALUE],
      private: [4, bytes],
      deferred: [5, DEFERRED],
    }),
  },
  renewEphemeral: {
    names: ['RenewEphemeralResource'],
    request: LEASE,
    response: message({ diagnostics: [1, DIAGNOSTICS], renewAt: [2, TIMESTAMP], private: [3, bytes] }),
  },
  closeEphemeral: { names: ['CloseEphemeralResource'], request: LEASE, response: ONLY_DIAGNOSTICS },
  callFunction: {
    names: ['CallFunction'],
    request: message({ name: [1, string], args: [2, [DYNAMIC_VALUE]] }),
    response: message({
      value: [1, DYNAMIC_VALUE],
      error: [2, message({ text: [1, string], argument: [2, integer] })],
    }),
  },
  stop: { names: ['StopProvider', 'Stop'], request: EMPTY, response: EMPTY },
} as const;

export type CallName = keyof typeof CALLS;
export type RequestOf<Name extends CallName> = Decoded<(typeof CALLS)[Name]['request']>;
export type ResponseOf<Name extends CallName> = Decoded<(typeof CALLS)[Name]['response']>;
