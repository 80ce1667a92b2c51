/** Builds the execution graph. Edges run between groups of steps, so their number grows only with the steps. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { groupBy } from '../../language/groups';
import {
  formatDeclaration,
  formatInstance,
  formatModule,
  type InstanceAddress,
  type InstanceKey,
} from '../addresses/addresses';
import { stateDependencies } from '../eval/dependencies';
import type { Evaluator } from '../eval/evaluator';
import type { GraphNode } from '../eval/glue';
import { orderGraph } from '../eval/graph-walk';
import type { State } from '../state/state';
import { isReplacement, type ResourceChange, type Step } from './plan';

type OpenStep = Step & { readonly after: number[] };

/** Steps that are waited for together, or wait together. */
interface Group {
  readonly members: number[];
  start?: number;
  end?: number;
}

/** A removal is `early` when it comes before the changes of its neighbours, and `late` under `create_before_destroy`. */
type Role = 'write' | 'early' | 'late';

interface Placed {
  readonly step: number;
  readonly role: Role;
  readonly change: ResourceChange;
}

export function buildSteps(
  changes: readonly ResourceChange[],
  state: State,
  evaluator: Evaluator,
): { steps: Step[]; cycles: Diagnostic[] } {
  const builder = new StepBuilder(evaluator, changes);
  changes.forEach((change, index) => builder.place(change, index));
  builder.followConfiguration();
  const siblingCycles = builder.followSiblings();
  if (siblingCycles.length > 0) return { steps: builder.steps, cycles: siblingCycles };
  if (!builder.hasRemovals) return { steps: builder.steps, cycles: [] };
  builder.followState(state);
  const { steps } = builder;
  const { cycles } = orderGraph(steps.keys(), (step) => steps[step]!.after);
  return {
    steps,
    cycles: cycles.map((cycle) =>
      cycleError(
        cycle.map((step) => steps[step]!),
        changes,
      ),
    ),
  };
}

class StepBuilder {
  readonly steps: OpenStep[] = [];
  hasRemovals = false;
  private readonly placed: Placed[] = [];
  private readonly converging = new Map<string, number[]>();
  /** By declaration and then by key, across the instances of its module. Made when it is first needed. */
  private readonly convergingByKey = new Map<string, Map<InstanceKey, number[]>>();
  private readonly groups = new Map<string, Group>();
  /** For each object of the configuration, the step after which its value is final. */
  private readonly final = new Map<GraphNode, number>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly changes: readonly ResourceChange[],
  ) {}

  place(change: ResourceChange, index: number): void {
    const { action, address } = change;
    const removes = action === 'delete' || action === 'forget' || isReplacement(action);
    if (removes) {
      this.hasRemovals = true;
      const late = action === 'create-then-delete' || (!isReplacement(action) && change.createBeforeDestroy === true);
      this.placed.push({
        step: this.add({ kind: 'remove', change: index, after: [] }),
        role: late ? 'late' : 'early',
        change,
      });
      if (!isReplacement(action)) return;
    }
    const declaration = formatDeclaration(address);
    if (action === 'no-op' && !change.importing && !this.hasConditions(declaration)) return;
    const step = this.add({ kind: 'converge', change: index, after: [] });
    if (!this.converging.get(declaration)?.push(step)) this.converging.set(declaration, [step]);
    if (action !== 'no-op' && action !== 'read') this.placed.push({ step, role: 'write', change });
  }

  /** An instance is created or changed after what its block requires: every instance, or those that it names. */
  followConfiguration(): void {
    for (const node of this.evaluator.nodes) {
      const ready = this.join(
        node.requires.flatMap((required) => this.namedSteps(node, required) ?? this.final.get(required) ?? []),
      );
      const own = node.resource && this.converging.get(node.address);
      if (own && ready !== undefined) for (const step of own) this.steps[step]!.after.push(ready);
      const final = own ? this.join(own) : ready;
      if (final !== undefined) this.final.set(node, final);
    }
  }

  /** As in Terraform, naming an instance that has no step counts as naming its whole resource. */
  private namedSteps(node: GraphNode, required: GraphNode): number[] | undefined {
    const keys = node.instancesRead?.get(required);
    if (!keys) return undefined;
    let byKey = this.convergingByKey.get(required.address);
    if (!byKey) {
      byKey = groupBy(this.converging.get(required.address) ?? [], (step) => this.changeAt(step).address.key);
      this.convergingByKey.set(required.address, byKey);
    }
    const named = Array.from(keys, (key) => byKey.get(key));
    return named.every((steps) => steps !== undefined) ? named.flat() : undefined;
  }

  /** An instance whose provisioners read others of its own resource comes after them. Gives the cycles that prevent it. */
  followSiblings(): Diagnostic[] {
    const readers = this.evaluator.nodes.filter(({ siblingsRead }) => siblingsRead);
    if (readers.length === 0) return [];
    const staying = this.changes.filter(({ after }) => after.kind !== 'null');
    const declared = groupBy(staying, ({ address }) => formatDeclaration(address));
    const stepOf = new Map(
      readers.flatMap(({ address }) => this.converging.get(address) ?? []).map((step) => [this.changeAt(step), step]),
    );
    return readers.flatMap(({ address, siblingsRead }) => {
      for (const siblings of groupBy(declared.get(address) ?? [], (change) =>
        formatModule(change.address.module),
      ).values()) {
        const stepped = siblings.filter((change) => stepOf.has(change));
        const awaited = awaitedSiblings(stepped, siblingsRead!);
        // Terraform orders the instances when it plans them, and again when it applies those that have steps.
        const cycle = [awaitedSiblings(siblings, siblingsRead!), awaited].find(({ length }) => length > 1);
        if (cycle) return siblingCycleError(cycle);
        for (const change of stepped) {
          if (awaited[0] && awaited[0] !== change) this.steps[stepOf.get(change)!]!.after.push(stepOf.get(awaited[0])!);
        }
      }
      return [];
    });
  }

  private changeAt(step: number): ResourceChange {
    return this.changes[(this.steps[step] as Step & { change: number }).change]!;
  }

  /** An object is removed after those that depend on it, and before its neighbours change unless it is `late`. */
  followState(state: State): void {
    for (const { step, role, change } of this.placed) {
      const declaration = formatDeclaration(change.address);
      for (const scope of ['*', formatModule(change.address.module)]) {
        const key = `${role} ${scope} ${declaration}`;
        if (!this.groups.get(key)?.members.push(step)) this.groups.set(key, { members: [step] });
      }
    }
    for (const { step, role, change } of this.placed) {
      const { address, deposed } = change;
      const group = (other: Role, declaration: string): Group | undefined =>
        this.groups.get(`${other} ${scopeOf(declaration, address)} ${declaration}`);
      const dependencies = (state.object(address) ?? state.object(address, deposed))?.dependencies ?? [];
      const own = formatDeclaration(address);
      if (role === 'write') {
        for (const declaration of [own, ...dependencies]) {
          this.waitFor(step, group('early', declaration));
          this.holdBack(group('late', declaration), step);
        }
        continue;
      }
      // What the provider's configuration reads must be final first, even though the object depends on it.
      const provider = this.evaluator.providerNode(change.provider);
      const configured = provider && this.final.get(provider);
      const needed = provider && configured !== undefined ? stateDependencies(provider) : [];
      if (configured !== undefined) this.steps[step]!.after.push(configured);
      for (const declaration of dependencies) {
        if (declaration === own || (needed.includes(declaration) && this.converging.has(declaration))) continue;
        this.holdBack(group('early', declaration), step);
        this.holdBack(group('late', declaration), step);
        if (role === 'late') this.waitFor(step, group('write', declaration));
        else this.holdBack(group('write', declaration), step);
      }
    }
  }

  private hasConditions(declaration: string): boolean {
    const lifecycle = this.evaluator.resources.get(declaration)?.config.lifecycle;
    return lifecycle !== undefined && lifecycle.preconditions.length + lifecycle.postconditions.length > 0;
  }

  private add(step: OpenStep): number {
    return this.steps.push(step) - 1;
  }

  private join(steps: readonly number[]): number | undefined {
    const after = steps.length > 1 ? [...new Set(steps)] : steps;
    return after.length > 1 ? this.add({ kind: 'join', after: [...after] }) : after[0];
  }

  private waitFor(step: number, group: Group | undefined): void {
    if (group) this.steps[step]!.after.push((group.end ??= this.join(group.members)!));
  }

  private holdBack(group: Group | undefined, step: number): void {
    if (!group) return;
    if (group.start === undefined) {
      group.start = this.add({ kind: 'join', after: [] });
      for (const member of group.members) this.steps[member]!.after.push(group.start);
    }
    this.steps[group.start]!.after.push(step);
  }
}

/** Every sibling waits for these, so two of them wait for each other. */
function awaitedSiblings(siblings: ResourceChange[], read: NonNullable<GraphNode['siblingsRead']>): ResourceChange[] {
  if (read === 'all') return siblings;
  const named = siblings.filter(({ address }) => read.has(address.key));
  return named.length === read.size ? named : siblings;
}

function siblingCycleError(cycle: readonly ResourceChange[]): Diagnostic {
  return error(
    `Cycle: ${cycle
      .slice(0, 20)
      .map(({ address }) => formatInstance(address))
      .join(', ')}`,
    'A provisioner of each of these instances waits for the others. A reference to their own resource can name only one ' +
      'instance, by a literal key, and that one must be changing too. Use self, or move the provisioner to a terraform_data.',
  );
}

/** Two instances of one module have nothing to do with each other. */
function scopeOf(declaration: string, { module }: InstanceAddress): string {
  const prefix = module.map(({ name }) => `module.${name}.`).join('');
  return declaration.startsWith(prefix) && !declaration.startsWith('module.', prefix.length)
    ? formatModule(module)
    : '*';
}

function cycleError(cycle: readonly Step[], changes: readonly ResourceChange[]): Diagnostic {
  const names = cycle.flatMap((step) =>
    step.kind === 'join'
      ? []
      : formatInstance(changes[step.change]!.address) + (step.kind === 'remove' ? ' (destroy)' : ''),
  );
  return error(
    `Cycle: ${names.sort().slice(0, 20).join(', ')}`,
    'Each of these steps has to wait for another, by the dependencies in the configuration and those that the state ' +
      'remembers. Make the change in two rounds: first change the dependencies, then replace or remove the objects.',
  );
}
