/** Walks over any graph of requirements. Nothing here recurses, so no depth of references overflows the stack. */
import type { Eventually } from '../eventually';

type Requirements<N> = (node: N) => readonly N[];

interface GraphOrder<N> {
  /** Every node that the roots lead to, each after what it requires, except within a cycle. */
  readonly order: N[];
  /** Each largest group of nodes that all require each other. */
  readonly cycles: N[][];
}

interface Visit<N> {
  readonly node: N;
  readonly requires: readonly N[];
  readonly index: number;
  /** The earliest visit still open that this one leads back to. */
  reaches: number;
  next: number;
  open: boolean;
}

/** Tarjan's strongly connected components. */
export function orderGraph<N>(roots: Iterable<N>, requires: Requirements<N>): GraphOrder<N> {
  const result: GraphOrder<N> = { order: [], cycles: [] };
  const visits = new Map<N, Visit<N>>();
  const path: Visit<N>[] = [];
  const open: Visit<N>[] = [];
  const enter = (node: N): void => {
    const visit = { node, requires: requires(node), index: visits.size, reaches: visits.size, next: 0, open: true };
    visits.set(node, visit);
    path.push(visit);
    open.push(visit);
  };
  const closeGroup = (first: Visit<N>): void => {
    const group = open.splice(open.lastIndexOf(first));
    for (const member of group) {
      member.open = false;
      result.order.push(member.node);
    }
    if (group.length > 1 || first.requires.includes(first.node)) result.cycles.push(group.map(({ node }) => node));
  };
  for (const root of roots) {
    if (!visits.has(root)) enter(root);
    for (let visit; (visit = path.at(-1));) {
      if (visit.next < visit.requires.length) {
        const required = visit.requires[visit.next++]!;
        const seen = visits.get(required);
        if (!seen) enter(required);
        else if (seen.open) visit.reaches = Math.min(visit.reaches, seen.index);
        continue;
      }
      path.pop();
      if (visit.reaches === visit.index) closeGroup(visit);
      else path.at(-1)!.reaches = Math.min(path.at(-1)!.reaches, visit.reaches);
    }
  }
  return result;
}

/** Runs each node at most once, when it is first needed and after all that it requires. The graph must have no cycle. */
export class LazyWalk<N> {
  /** A node that never had to wait has no promise. */
  private readonly started = new Map<N, Promise<void> | undefined>();

  constructor(
    private readonly requires: Requirements<N>,
    private readonly run: (node: N) => Eventually<void>,
  ) {}

  /** If a run throws, this rejects only once the others have ended. */
  async settle(nodes: readonly N[]): Promise<void> {
    const { started } = this;
    const { order } = orderGraph(nodes, (node) => (started.has(node) ? [] : this.requires(node)));
    const runs: Promise<void>[] = [];
    for (const node of order) {
      const run = started.has(node) ? started.get(node) : this.start(node);
      if (run) runs.push(run);
    }
    try {
      await Promise.all(runs);
    } catch (cause) {
      await Promise.allSettled(runs);
      throw cause;
    }
  }

  private start(node: N): Promise<void> | undefined {
    const awaited: Promise<void>[] = [];
    for (const required of this.requires(node)) {
      const run = this.started.get(required);
      if (run) awaited.push(run);
    }
    let outcome: Eventually<void>;
    try {
      const ready = awaited.length > 1 ? Promise.all(awaited) : awaited[0];
      outcome = ready ? ready.then(() => this.run(node)) : this.run(node);
    } catch (cause) {
      outcome = Promise.reject(cause as Error);
    }
    const run = outcome instanceof Promise ? outcome : undefined;
    this.started.set(node, run);
    return run;
  }
}

const LANES = 64;

/** While one item waits, works on the next, but not on all at once, which would take memory in proportion. */
export function forEachInLanes<T>(items: readonly T[], work: (item: T) => Eventually<void>): Eventually<void> {
  let next = 0;
  const lane = async (first: Promise<void>): Promise<void> => {
    await first;
    while (next < items.length) await work(items[next++]!);
  };
  const lanes: Promise<void>[] = [];
  try {
    while (next < items.length && lanes.length < LANES) {
      const outcome = work(items[next++]!);
      if (outcome) lanes.push(lane(outcome));
    }
  } catch (cause) {
    lanes.push(Promise.reject(cause as Error));
  }
  return lanes.length > 1 ? Promise.all(lanes).then(() => undefined) : lanes[0];
}
