/**
 * What the test provider does. Its "cloud" is the folder `cloud` of the working directory, and it notes the calls that
 * leave no other trace in `calls.log`. A server's `misbehave` argument makes it fail in a chosen way.
 */
import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { decode } from '@msgpack/msgpack';
import { schemaMessage } from '../../../src/runtime/providers/plugin/messages';
import { UNKNOWN, asJson, isUnknown, mapAttributes, objectWith, pack, unpack } from './objects';
import { schemasFor, typeBytes } from './schemas';

const PROVIDER_CONFIG_UNKNOWN = 2;

const note = (line: string) => appendFileSync('calls.log', `${line}\n`);
const fileOf = (id: string) => `cloud/${id}.json`;
const pathTo = (...steps) => ({
  steps: steps.map((step) => (typeof step === 'number' ? { index: step } : { name: step })),
});
const failure = (summary: string, path?) => ({
  diagnostics: [{ severity: 1, summary, detail: 'Said by acme.', path }],
});
const identityOf = (type: string, id: string) => (type === 'acme_server' ? { data: pack({ id }) } : undefined);

export function acme(protocol: 5 | 6) {
  const schemas = schemasFor(protocol);
  const { encode } = schemaMessage(protocol);
  const entries = (byType) => Object.entries(byType).map(([key, schema]) => ({ key, value: encode(schema!) }));
  const blockOf = (type: string) => schemas.managed[type].block;
  let region;
  let askToStop: () => void;
  const askedToStop = new Promise<void>((resolve) => (askToStop = resolve));

  /** Only with leave, and while the provider's own configuration is not known. */
  const deferral = ({ capabilities }) =>
    isUnknown(region) && capabilities?.deferral ? { reason: PROVIDER_CONFIG_UNKNOWN } : undefined;

  return {
    getSchema: () => ({
      provider: encode(schemas.provider),
      providerMeta: encode(schemas.providerMeta),
      managed: entries(schemas.managed),
      data: entries(schemas.data),
      ephemeral: entries(schemas.ephemeral),
      capabilities: { planDestroy: protocol === 6, schemaOptional: protocol === 6, move: true },
      functions: [
        {
          key: 'repeat',
          value: {
            parameters: [{ name: 'text', type: typeBytes('string') }],
            variadic: { name: 'times', type: typeBytes('number') },
            returns: { type: typeBytes(['list', 'string']) },
          },
        },
      ],
    }),
    getIdentitySchemas: () => ({
      identities: [
        {
          key: 'acme_server',
          value: { version: 1, attributes: [{ name: 'id', type: typeBytes('string'), required: true }] },
        },
      ],
    }),
    callFunction({ args }) {
      const [text, ...counts] = args.map(unpack);
      const negative = counts.findIndex((count) => count < 0);
      if (negative >= 0) return { error: { text: `cannot repeat ${text} backwards`, argument: negative + 1 } };
      return { value: pack(counts.map((count) => text.repeat(count))) };
    },

    validateConfig: ({ config }) =>
      unpack(config).region === 'nowhere' ? failure('Unknown region', pathTo('region')) : {},
    validateManaged({ config, capabilities }) {
      const { size, key_wo, disk } = unpack(config);
      if (key_wo && !capabilities?.writeOnly) return failure('Write-only arguments are not supported');
      const empty = Array.isArray(disk) ? disk.findIndex(({ gb }) => gb === 0) : -1;
      if (empty >= 0) return failure('Empty disk', pathTo('disk', empty, 'gb'));
      return size < 0 ? failure('Negative size', pathTo('size')) : {};
    },
    validateData: () => ({}),
    validateEphemeral: () => ({}),
    configure({ config }) {
      region = unpack(config).region ?? 'home';
      note(`configure ${isUnknown(region) ? '?' : region} pid=${process.pid}`);
      return {};
    },

    /** Version 0 of a server had only an id and a `title`. */
    upgradeState({ type, version = 0, stored }) {
      const old = stored.flatmap ? Object.fromEntries(stored.flatmap.map(({ key, value }) => [key, value])) : undefined;
      if (type !== 'acme_server' || version === 1) return { value: { json: stored.json } };
      const { id, title } = old ?? JSON.parse(stored.json);
      return { value: asJson(objectWith(blockOf(type), { id, name: title, size: 1, token: 'old-token' })) };
    },
    upgradeIdentity: ({ type, stored }) => ({ identity: identityOf(type, JSON.parse(stored.json).old_id) }),
    moveState({ sourceType, type, stored }) {
      if (sourceType !== 'acme_machine') return failure('Cannot move');
      return {
        value: asJson(objectWith(blockOf(type), { ...JSON.parse(stored.json), size: 1, token: 'moved-token' })),
        private: Buffer.from('moved'),
      };
    },
    importResource({ type, id, identity }) {
      id ||= unpack(identity.data).id;
      return {
        objects: [
          {
            type,
            value: asJson(objectWith(blockOf(type), { id, token: 'imported-token' })),
            private: Buffer.from('imported'),
          },
        ],
      };
    },
    read(request) {
      const prior = unpack(request.prior);
      if (isUnknown(region)) return { value: request.prior, private: request.private, deferred: deferral(request) };
      const found = existsSync(fileOf(prior.id))
        ? { ...prior, ...JSON.parse(readFileSync(fileOf(prior.id), 'utf8')) }
        : null;
      if (found?.option?.length === 0) found.option = null; // As the older SDK has it.
      return {
        value: pack(found),
        private: request.private,
        identity: request.identity ?? identityOf(request.type, prior.id),
      };
    },

    planChange(request) {
      const { type } = request;
      const [prior, proposed] = [unpack(request.prior), unpack(request.proposed)];
      if (!proposed) return { value: request.proposed, private: request.private };
      if (isUnknown(proposed.note) && proposed.note.type !== 0)
        note(`refined ${JSON.stringify(decode(proposed.note.data))}`);
      const planned = mapAttributes(blockOf(type), proposed, (value, { computed, writeOnly }) =>
        writeOnly ? null : computed && value === null ? UNKNOWN : value,
      );
      if (planned.misbehave === 'plan-otherwise') planned.note = 'not configured';
      if (type === 'acme_legacy') planned.name = planned.name.toLowerCase();
      return {
        value: pack(planned),
        // It names every argument that cannot be updated, changed or not, as providers on the older SDK do.
        requiresReplace: prior
          ? [pathTo('name'), ...(prior.disk?.length && planned.disk.length ? [pathTo('disk', 0, 'kind')] : [])]
          : [],
        private: request.private?.length ? request.private : Buffer.from('planned'),
        legacyTypeSystem: type === 'acme_legacy',
        deferred: deferral(request),
        identity: request.identity,
      };
    },

    async applyChange(request) {
      const { type } = request;
      const [prior, planned, config] = [request.prior, request.planned, request.config].map(unpack);
      if (!planned) {
        if (prior.misbehave === 'refuse-delete')
          return { value: request.prior, private: request.private, ...failure('Still in use') };
        rmSync(fileOf(prior.id), { force: true });
        return { value: request.planned };
      }
      const { misbehave } = planned;
      if (misbehave === 'crash') crash();
      if (misbehave === 'hang') await (note('hanging'), askedToStop);
      if (config.key_wo) note(`write-only ${config.key_wo}`);
      if (unpack(request.meta)) note(`meta ${unpack(request.meta).module_name}`);
      const made = mapAttributes(blockOf(type), planned, (value, { name }, owner) => {
        if (!isUnknown(value)) return value;
        return name === 'size'
          ? 1
          : `${name === 'id' ? region : name}-${owner.name ?? owner.port ?? owner.gb ?? owner.cidr}`;
      });
      if (misbehave === 'apply-otherwise') made.note = 'not planned';
      mkdirSync('cloud', { recursive: true });
      writeFileSync(
        fileOf(made.id),
        JSON.stringify({ name: made.name, ...(type === 'acme_server' && { note: made.note }) }),
      );
      return {
        value: pack(made),
        private: Buffer.from(`${request.private}, applied`),
        legacyTypeSystem: type === 'acme_legacy',
        identity: identityOf(type, made.id),
        ...(misbehave === 'fail-halfway' && failure('Made, but not started')),
        ...(misbehave === 'hang' && failure('Stopped')),
      };
    },

    readData(request) {
      const { name } = unpack(request.config);
      return { value: pack({ name, id: `found-${name}`, secret: `secret-of-${name}` }), deferred: deferral(request) };
    },
    openEphemeral({ config }) {
      const { name } = unpack(config);
      note(`open ${name}`);
      const renewAt = name === 'short' ? { seconds: 1 } : undefined;
      return { value: pack({ name, key: `key-of-${name}` }), private: Buffer.from(name), renewAt };
    },
    renewEphemeral: (request) => (note(`renew ${request.private}`), { private: Buffer.from('renewed') }),
    closeEphemeral: (request) => (note(`close ${request.private}`), {}),
    stop: () => (askToStop(), {}),
  };
}

function crash() {
  writeFileSync(
    2,
    '{"@level":"debug","@message":"the password is hunter2"}\npanic: out of servers\n\ngoroutine 1 [running]:\n',
  );
  process.exit(2);
}
