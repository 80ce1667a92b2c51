/** A module that cannot be had is compared as one object: its source, version and inputs. */
import { DYNAMIC } from '../../language/values/types';
import { NOT_NULL, NULL, isMapping, stringValue, unknownValue, type Value } from '../../language/values/value';
import {
  formatInstance,
  formatModule,
  isPlaceholder,
  type InstanceAddress,
  type ModulePath,
} from '../../runtime/addresses/addresses';
import type { OpaqueModule } from '../../runtime/eval/glue';
import type { JsonResourceChange } from '../../runtime/plan/json-plan';
import { applyMoves } from '../../runtime/plan/moves/apply-moves';
import type { MoveStatement } from '../../runtime/plan/moves/statements';
import { Removals } from '../../runtime/plan/removed';
import { State } from '../../runtime/state/state';
import { encodeWithTerms } from './encode';
import { sameArguments } from './provider/equivalence';
import { originOf, storedObject, withRepetition } from './provider/objects';
import type { StandInOptions } from './provider/stand-in';

export interface ModuleChange {
  readonly placeholder: boolean;
  readonly change: JsonResourceChange;
}

/** Stands for all that is in the module, so that moves of the module apply to it. No real type has this name. */
function contentsOf(module: ModulePath): InstanceAddress {
  return { module, mode: 'managed', type: '(module)', name: 'contents', key: undefined };
}

export function withoutCredentials(source: string): string {
  return source.replace(/\/\/[^/@]*:[^/@]*@/, '//');
}

function valueIn(state: State, address: InstanceAddress): Value {
  const content = state.object(address)?.content;
  return content?.kind === 'value' ? content.value : NULL;
}

/** The opaque module instances of one side. */
export class OpaqueModules {
  private readonly current = new State();
  private readonly prior: State;
  private readonly moved: ReturnType<typeof applyMoves>['moved'];

  constructor(
    private readonly options: StandInOptions,
    base: OpaqueModules | undefined,
    moves: readonly MoveStatement[],
  ) {
    this.prior = base?.current.clone() ?? new State();
    this.moved = this.prior.isEmpty
      ? new Map<string, never>()
      : applyMoves(options.configuration, moves, this.prior, []).moved;
  }

  /** Gives the module's value, each of whose outputs is a term. */
  plan({ address: module, source, version, inputs, repetitions }: OpaqueModule): Value {
    const { side, prefix, assumptions } = this.options;
    const address = contentsOf(module);
    const name = formatModule(module);
    const origin = originOf(valueIn(this.prior, address)) ?? { identity: `${side} ${prefix}${name}`, address: name };
    origin.address = prefix + name;
    const entries = new Map(isMapping(inputs) ? [...inputs.entries].filter(([, input]) => input.kind !== 'null') : []);
    entries.set('source', stringValue(withoutCredentials(source)));
    if (version !== undefined) entries.set('version', stringValue(version));
    const value = storedObject(withRepetition(entries, repetitions), origin);
    this.current.setObject(address, {
      content: { kind: 'value', value, type: DYNAMIC },
      provider: '',
      schemaVersion: 0,
      dependencies: [],
    });
    const declaration = module.map((step) => `module.${step.name}`).join('.');
    return assumptions.applyUnder(unknownValue(DYNAMIC, NOT_NULL, value.rest, new Map()), [declaration, name]);
  }

  /** Those that differ from the base or have moved, as changes whose mode is `module`. */
  changes(): ModuleChange[] {
    const removals = new Removals(this.options.configuration);
    const gone = this.prior.instances().filter(({ address }) => !this.current.object(address));
    return [...this.current.instances(), ...gone].flatMap(({ address }) => {
      const [before, after] = [valueIn(this.prior, address), valueIn(this.current, address)];
      const previous = this.moved.get(formatInstance(address))?.from.module;
      let action = before.kind === 'null' ? 'create' : sameArguments(before, after) ? 'no-op' : 'update';
      if (after.kind === 'null') action = removals.forgets(address) ? 'forget' : 'delete';
      return action === 'no-op' && !previous ? [] : [moduleChange(address, action, before, after, previous)];
    });
  }

  /** For a project that is deleted. */
  deletions(): ModuleChange[] {
    return this.current
      .instances()
      .map(({ address }) => moduleChange(address, 'delete', valueIn(this.current, address), NULL));
  }
}

function moduleChange(
  address: InstanceAddress,
  action: string,
  before: Value,
  after: Value,
  previous?: ModulePath,
): ModuleChange {
  const { name, key } = address.module.at(-1)!;
  const change: JsonResourceChange = {
    address: formatModule(address.module),
    previous_address: previous && formatModule(previous),
    module_address: formatModule(address.module.slice(0, -1)) || undefined,
    mode: 'module',
    type: 'module',
    name,
    index: typeof key === 'symbol' ? undefined : key,
    change: { actions: [action], ...encodeWithTerms(before, after) },
  };
  return { placeholder: isPlaceholder(address), change };
}
