/** What `/metrics` shows. No label names a repository or a person, since the route has no password. */
import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';

const PREFIX = 'planwright_';

export class Metrics {
  readonly registry = new Registry();
  readonly webhooks = this.counter('webhooks_total', 'Webhooks, by what became of them.', 'result');
  readonly jobs = this.counter('jobs_total', 'Attempts at jobs, by how they ended.', 'kind', 'outcome');
  readonly requests = this.counter('github_requests_total', "Requests to GitHub's API, by status code.", 'status');
  readonly redeliveries = this.counter('redeliveries_total', 'Missed deliveries that were asked for again.');
  readonly storeSeconds = this.histogram('webhook_store_seconds', 'Time to store a webhook.', [0.01, 0.05, 0.2, 1, 5]);
  readonly jobSeconds = this.histogram(
    'job_seconds',
    'Time that an attempt took.',
    [0.5, 2, 10, 60, 300, 1800],
    'kind',
  );

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  /** A figure that is read at each scrape. It is NaN while it cannot be. */
  gauge(name: string, help: string, read: () => number | Promise<number>): void {
    new Gauge({
      ...this.named(name, help),
      async collect() {
        this.set(await Promise.resolve(read()).catch(() => NaN));
      },
    });
  }

  private counter<Label extends string>(name: string, help: string, ...labelNames: Label[]): Counter<Label> {
    return new Counter({ ...this.named(name, help), labelNames });
  }

  private histogram<Label extends string>(
    name: string,
    help: string,
    buckets: number[],
    ...labelNames: Label[]
  ): Histogram<Label> {
    return new Histogram({ ...this.named(name, help), buckets, labelNames });
  }

  private named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: PREFIX + name, help, registers: [this.registry] };
  }
}
