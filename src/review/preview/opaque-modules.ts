/** A module that cannot be had is compared as one object: its source, version and inputs. */
import { identical } from '../../language/values/equality';
import { DYNAMIC } from '../../language/values/types';
import {
  NOT_NULL,
  NULL,
  isMapping,
  isSequence,
  objectValue,
  stringValue,
  unknownValue,
  type Value,
} from '../../language/values/value';
import {
  formatInstance,
  formatModule,
  isPlaceholder,
  type InstanceAddress,
  type ModulePath,
} from '../../runtime/addresses/addresses';
import type { ProviderConfigAddress } from '../../runtime/addresses/provider-address';
import { providerKey } from '../../runtime/config/provider-names';
import { descend, lineage, type ModuleNode } from '../../runtime/eval/configuration';
import type { OpaqueModule } from '../../runtime/eval/glue';
import { linkProvider } from '../../runtime/eval/provider-links';
import type { JsonResourceChange } from '../../runtime/plan/json-plan';
import { applyMoves } from '../../runtime/plan/moves/apply-moves';
import type { MoveStatement } from '../../runtime/plan/moves/statements';
import { Removals } from '../../runtime/plan/removed';
import { State } from '../../runtime/state/state';
import type { PossibleDestroy } from '../result';
import { encodeWithTerms } from './encode';
import { newlyRemovedInside } from './opaque-contents';
import { originOf, storedObject, withRepetition } from './provider/objects';
import type { StandInOptions } from './provider/stand-in';

export interface ModuleChange {
  readonly placeholder: boolean;
  readonly change: JsonResourceChange;
}

/** An instance on either side. `before` or `after` is null where that side lacks it. */
export interface OpaqueInstance {
  readonly address: InstanceAddress;
  /** Set if a move brought it here. */
  readonly previousAddress?: InstanceAddress;
  readonly before: Value;
  readonly after: Value;
  /** The configurations that this side's call passes, or lets it inherit. */
  readonly providers: readonly ProviderConfigAddress[];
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
    private readonly base: OpaqueModules | undefined,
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
    const entries = new Map(isMapping(inputs) ? inputs.entries : []);
    const passed = descend(this.options.configuration.root, module)!.call!.providers ?? [];
    const names = passed.map(
      ({ inChild, inParent }) => [providerKey(inChild), stringValue(providerKey(inParent))] as const,
    );
    if (names.length > 0) entries.set('providers', objectValue(names));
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

  instances(): OpaqueInstance[] {
    const gone = this.prior.instances().filter(({ address }) => !this.current.object(address));
    return [...this.current.instances(), ...gone].map(({ address }) => {
      const place = descend(this.options.configuration.root, address.module);
      const [before, after] = [valueIn(this.prior, address), valueIn(this.current, address)];
      const previousAddress = this.moved.get(formatInstance(address))?.from;
      return { address, previousAddress, before, after, providers: place?.opaque ? providersOf(place) : [] };
    });
  }

  /** Those that differ from the base or have moved, as changes whose mode is `module`. */
  changes(): ModuleChange[] {
    const removals = new Removals(this.options.configuration);
    return this.instances().flatMap(({ address, previousAddress, before, after }) => {
      const previous = previousAddress?.module;
      let action = before.kind === 'null' ? 'create' : sameInput(before, after) ? 'no-op' : 'update';
      if (after.kind === 'null') action = removals.forgets(address) ? 'forget' : 'delete';
      if (action === 'delete' && this.whyPartlyKept(address)) return [];
      return action === 'no-op' && !previous ? [] : [moduleChange(address, action, before, after, previous)];
    });
  }

  /** Those that are gone as opaque modules, although some of what they hold stays. */
  partlyKept(): PossibleDestroy[] {
    return this.instances().flatMap(({ address, after }) => {
      const reason = after.kind === 'null' && this.whyPartlyKept(address);
      return reason ? [{ address: formatModule(address.module), reason }] : [];
    });
  }

  private whyPartlyKept({ module }: InstanceAddress): string | undefined {
    const { configuration } = this.options;
    if (descend(configuration.root, module)?.hollow === false) {
      return 'Its former source could not be had, so whatever the new one does not declare alike is destroyed.';
    }
    const keepsSome = newlyRemovedInside(this.base!.options.configuration, configuration).some(
      ({ address, destroy }) => !destroy && module.every(({ name }, depth) => address.module[depth]?.name === name),
    );
    return keepsSome ? 'Its call is gone, so whatever it holds that no removed block names is destroyed.' : undefined;
  }

  /** For a project that is deleted. */
  deletions(): ModuleChange[] {
    return this.current
      .instances()
      .map(({ address }) => moduleChange(address, 'delete', valueIn(this.current, address), NULL));
  }
}

function providersOf(place: ModuleNode): ProviderConfigAddress[] {
  const caller = place.parent!;
  const inherited = lineage(caller).flatMap(({ module }) =>
    [...module.providers.values()]
      .filter(({ alias }) => alias === undefined)
      .map((block) => ({ ...block, key: undefined })),
  );
  const used = place.call!.providers?.map(({ inParent }) => inParent) ?? inherited;
  return used.map((reference) => linkProvider(caller, reference, []).address);
}

/** A variable may take any type, so `80` is not `"80"`, and a null is not the default. A list is as good as a tuple. */
export function sameInput(a: Value, b: Value): boolean {
  if (a.marks !== b.marks) return false;
  if (isMapping(a) && isMapping(b)) {
    return (
      a.entries.size === b.entries.size &&
      [...a.entries].every(([name, entry]) => b.entries.has(name) && sameInput(entry, b.entries.get(name)!))
    );
  }
  if (!isSequence(a) || !isSequence(b)) return identical(a, b);
  return (
    (a.kind === 'set') === (b.kind === 'set') &&
    a.items.length === b.items.length &&
    a.items.every((item, index) => sameInput(item, b.items[index]!))
  );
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
