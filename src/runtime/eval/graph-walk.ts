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

/** What a run threw, or the run of something that it requires. */
interface Failure {
  readonly cause: unknown;
}

type Listener = (failure: Failure | undefined) => void;

/**
 * Runs each node at most once, when it is first needed and after all that it requires. The graph must have no cycle.
 * Only a run that has to wait makes a promise: the nodes behind it run one after the other when it ends.
 */
export class LazyWalk<N> {
  /** For a node that has not ended, what waits for it. */
  private readonly started = new Map<N, Listener[] | Failure | 'done'>();
  private readonly ready: (() => void)[] = [];
  private isRunningReady = false;

  constructor(
    private readonly requires: Requirements<N>,
    private readonly run: (node: N) => Eventually<void>,
  ) {}

  /** If a run throws, this rejects only once the others have ended. */
  async settle(nodes: readonly N[]): Promise<void> {
    const { started } = this;
    const { order } = orderGraph(nodes, (node) => (started.has(node) ? [] : this.requires(node)));
    for (const node of order) {
      if (started.has(node)) continue;
      started.set(node, []);
      this.afterAll(this.requires(node), (failure) => (failure ? this.end(node, failure) : this.begin(node)));
    }
    const failure = await new Promise<Failure | undefined>((resolve) => {
      this.afterAll(order, resolve);
      this.runReady();
    });
    if (failure) throw failure.cause;
  }

  /** Calls `next` at once if the nodes, which have all been started, have ended. */
  private afterAll(nodes: readonly N[], next: Listener): void {
    let open = 0;
    let first: Failure | undefined;
    const listener: Listener = (failure) => {
      first ??= failure;
      if (--open === 0) this.ready.push(() => next(first));
    };
    for (const node of nodes) {
      const state = this.started.get(node)!;
      if (state === 'done') continue;
      if (Array.isArray(state)) {
        state.push(listener);
        open++;
      } else first ??= state;
    }
    if (open === 0) next(first);
  }

  private begin(node: N): void {
    let outcome: Eventually<void>;
    try {
      outcome = this.run(node);
    } catch (cause) {
      return this.end(node, { cause });
    }
    if (!(outcome instanceof Promise)) return this.end(node);
    outcome.then(
      () => this.resume(node),
      (cause: unknown) => this.resume(node, { cause }),
    );
  }

  private end(node: N, failure?: Failure): void {
    const listeners = this.started.get(node) as Listener[];
    this.started.set(node, failure ?? 'done');
    for (const listener of listeners) listener(failure);
  }

  private resume(node: N, failure?: Failure): void {
    this.end(node, failure);
    this.runReady();
  }

  /** From a queue, so that a long chain of nodes does not overflow the stack. A run may itself settle other nodes. */
  private runReady(): void {
    if (this.isRunningReady) return;
    this.isRunningReady = true;
    for (const next of this.ready) next();
    this.ready.length = 0;
    this.isRunningReady = false;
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
