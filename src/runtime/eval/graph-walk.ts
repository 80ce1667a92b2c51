/** Walks over any graph of requirements. Nothing here recurses, so no depth of references overflows the stack. */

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
  private readonly started = new Map<N, Promise<void>>();

  constructor(
    private readonly requires: Requirements<N>,
    private readonly run: (node: N) => Promise<void>,
  ) {}

  /** If a run throws, this rejects only once the others have ended. */
  async settle(nodes: readonly N[]): Promise<void> {
    const waitingFor = (node: N): readonly N[] => (this.started.has(node) ? [] : this.requires(node));
    const { order } = orderGraph(nodes, waitingFor);
    const runs = order.map((node) => this.started.get(node) ?? this.start(node));
    try {
      await Promise.all(runs);
    } catch (cause) {
      await Promise.allSettled(runs);
      throw cause;
    }
  }

  private start(node: N): Promise<void> {
    const required = this.requires(node).map((other) => this.started.get(other)!);
    const ready = required.length > 1 ? Promise.all(required) : (required[0] ?? Promise.resolve());
    const run = ready.then(() => this.run(node));
    this.started.set(node, run);
    return run;
  }
}

const LANES = 64;

/** Works on several items at a time, but not on all at once, which would take memory in proportion. */
export async function forEachInLanes<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  if (items.length === 1) return work(items[0]!);
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length) await work(items[next++]!);
  };
  await Promise.all(Array.from({ length: Math.min(LANES, items.length) }, lane));
}
