/** A provider in the test's own process, with a schema that has what the built-in provider lacks. */
import { error } from '../../src/language/diagnostics';
import { typedValueFromJson, valueToJson } from '../../src/language/values/json';
import { mapMembers, valueAt } from '../../src/language/values/paths';
import { NUMBER, STRING, mapType } from '../../src/language/values/types';
import { nullValue, stringValue, unknownValue, type Value } from '../../src/language/values/value';
import { applyPlan } from '../../src/runtime/apply/applier';
import { openProject, projectEvaluator } from '../../src/runtime/operations/project';
import { createPlan } from '../../src/runtime/plan/planner';
import type { PlanRequest } from '../../src/runtime/plan/request';
import { planToJson } from '../../src/runtime/plan/to-json';
import { ProviderPool } from '../../src/runtime/providers/pool';
import type { Provider } from '../../src/runtime/providers/provider';
import { blockType, type BlockSchema } from '../../src/runtime/providers/schema';
import { emptyBlockValue } from '../../src/runtime/providers/schema-values';
import { openDirectory } from '../../src/runtime/sources/directory-tree';
import { parseState } from '../../src/runtime/state/format/read';
import { serializeState } from '../../src/runtime/state/format/write';
import { State } from '../../src/runtime/state/state';
import { scratchDir } from './files';

const block = (attributes, blocks = {}): BlockSchema => ({
  attributes: new Map(Object.entries(attributes)),
  blocks: new Map(Object.entries(blocks)),
});
const optional = { type: STRING, optional: true };
const computed = { type: STRING, computed: true };

/** A change of `zone` replaces it. */
const SERVER = block(
  {
    id: computed,
    name: optional,
    zone: optional,
    tags: { type: mapType(STRING), optional: true },
    password: { ...optional, sensitive: true },
    token: { ...optional, writeOnly: true },
  },
  { rule: { nesting: 'set', block: block({ id: computed, port: { type: NUMBER, required: true } }) } },
);
const LOOKUP = { version: 0, block: block({ name: optional, id: computed }) };
const SCHEMA = {
  provider: block({ endpoint: optional }),
  resources: {
    managed: new Map([
      [
        'cloud_server',
        { version: 1, block: SERVER, identity: { version: 0, block: block({ id: { type: STRING, required: true } }) } },
      ],
    ]),
    data: new Map([['cloud_lookup', LOOKUP]]),
    ephemeral: new Map([['cloud_lookup', LOOKUP]]),
  },
};

export const withMember = (object: Value, name: string, member: Value) =>
  mapMembers(object, (old, step) => (step === name ? member : old));
const idOf = (object: Value) => valueToJson(valueAt(object, ['id'])!) as string;

function withIds(value: Value, kind: Value['kind'], make: () => Value): Value {
  return mapMembers(value, (member, step) =>
    step === 'id' && member.kind === kind ? make() : withIds(member, kind, make),
  );
}

/** The objects that exist, with the state that tracks them. */
export class Cloud {
  readonly objects = new Map<string, Value>();
  /** Each call that changes or opens something, and each start and end of an instance. */
  readonly calls: string[] = [];
  state = new State();
  /** Each is given the usual answer and the request, and gives the answer to use. */
  faults: Partial<Record<keyof Provider, (answer, request) => unknown>> = {};
  private ids = 0;

  get stateText() {
    return serializeState({ state: this.state, lineage: 'test', serial: 1 });
  }

  async plan(text: string, options: Partial<PlanRequest> = {}) {
    const dir = scratchDir({ 'main.tf': text });
    const site = { dir, env: {}, now: Date.now, tree: openDirectory(dir), rootDir: '.', workspace: 'default' };
    const { project } = await openProject(site, new Map());
    const using = <T>(work: (parts) => Promise<T>) =>
      ProviderPool.using(
        async () => this.provider(),
        async (providers) =>
          work({ providers, now: Date.now, evaluator: (await projectEvaluator(project!, providers, {})).evaluator }),
      );
    const result = await using((parts) =>
      createPlan({ ...parts, configuration: project!.configuration, state: this.state, ...options }),
    );
    const save = async (state: State) => {
      this.state = parseState(serializeState({ state, lineage: 'test', serial: 1 }), 'state').state;
    };
    const apply = (more = {}) =>
      using((parts) => applyPlan({ ...parts, plan: result.plan, save, provision: async () => [], ...more }));
    return { ...result, json: planToJson(result.plan), apply };
  }

  /** Throws on any diagnostic. */
  async apply(text: string, options: Partial<PlanRequest> = {}) {
    const planned = await this.plan(text, options);
    const [fault] = [...planned.diagnostics, ...(await planned.apply()).diagnostics];
    if (fault) throw new Error(`${fault.title}: ${fault.detail}`);
    return planned;
  }

  private provider() {
    const { calls, objects } = this;
    const absent = nullValue(blockType(SERVER));
    const found = ({ config }) => withMember(config, 'id', stringValue('found'));
    calls.push('start');
    const answers = {
      getSchema: () => ({ schema: SCHEMA }),
      validateConfig: () => ({}),
      validateResource: () => ({}),
      configure: (config) => (calls.push(`configure ${JSON.stringify(valueToJson(config))}`), {}),
      upgradeState: ({ stored }) => ({ object: { value: typedValueFromJson(stored.json, blockType(SERVER)) } }),
      read: ({ prior }) => ({ object: { ...prior, value: objects.get(idOf(prior.value)) ?? absent } }),
      importResource: ({ id, identity }) => ({
        objects: [{ value: withMember(emptyBlockValue(SERVER), 'id', stringValue(id ?? idOf(identity))) }],
      }),
      planChange: ({ proposed, prior }) => ({
        object: { value: withIds(proposed, 'null', () => unknownValue(STRING)), private: prior.private },
        requiresReplace: [['zone']],
      }),
      applyChange: ({ address, prior, planned, config }) => {
        if (planned.value.kind === 'null') {
          calls.push(`delete ${address.name} ${planned.private}`);
          objects.delete(idOf(prior));
          return { object: { value: absent } };
        }
        const token = valueToJson(valueAt(config, ['token'])!);
        calls.push(`${prior.kind === 'null' ? 'create' : 'update'} ${address.name}${token ? ` with ${token}` : ''}`);
        const value = withIds(planned.value, 'unknown', () => stringValue(`id-${++this.ids}`));
        objects.set(idOf(value), value);
        return { object: { value, private: 'bm90ZXM=' } };
      },
      readData: (request) => ({ value: found(request) }),
      openEphemeral: (request) => (calls.push('open'), { value: found(request) }),
      closeEphemeral: () => (calls.push('close'), {}),
      stop: () => void calls.push('stop'),
      close: () => void calls.push('end'),
    };
    const methods = Object.entries(answers).map(([name, answer]) => [
      name,
      async (request) => (this.faults[name] ?? ((usual) => usual))(answer(request), request),
    ]);
    return Object.fromEntries(methods) as Provider;
  }
}

export const failing = (answer) => ({ ...answer, diagnostics: [error('Out of capacity', 'Try again later.')] });
export const server = (name: string, body = '') => `resource "cloud_server" "${name}" {\n${body}\n}\n`;
export const titles = ({ diagnostics }) => diagnostics.map(({ title }) => title);
export const actions = (changes = []) =>
  Object.fromEntries(changes.map(({ address, change }) => [address, change.actions.join()]));
