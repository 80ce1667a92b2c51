/** GitHub does not send a failed delivery again unless it is asked to. */
import type { Octokit } from '@octokit/rest';
import { jobId } from '../queue/job';
import type { Store } from '../queue/store';
import { isSubscribed } from './webhooks';

/** How long GitHub keeps deliveries. */
const KEPT_MS = 3 * 24 * 60 * 60_000;

/** A delivery may be listed some time after it was made, and GitHub's clock is not ours. */
const OVERLAP_MS = 10 * 60_000;

export class MissedDeliveries {
  /** Nothing before this is missing. */
  private completeUntil = -Infinity;

  constructor(
    private readonly app: Octokit,
    private readonly store: Store,
    private readonly now: () => number,
  ) {}

  /** Asks, oldest first, for each delivery that never got through. Gives their number. */
  async request(): Promise<number> {
    const started = this.now();
    const missed = await this.find(Math.max(this.completeUntil - OVERLAP_MS, started - KEPT_MS));
    for (const delivery_id of missed.reverse()) {
      await this.app.request('POST /app/hook/deliveries/{delivery_id}/attempts', { delivery_id });
    }
    // What was asked for may fail again, so only a look that finds nothing settles its period.
    if (missed.length === 0) this.completeUntil = started;
    return missed.length;
  }

  /** GitHub lists the newest attempt first, so a success is met before the failure that it made good. */
  private async find(since: number): Promise<number[]> {
    const settled = new Set<string>();
    const missed: number[] = [];
    for await (const { data } of this.app.paginate.iterator('GET /app/hook/deliveries', { per_page: 100 })) {
      for (const { id, guid, event, status_code, delivered_at } of data) {
        if (Date.parse(delivered_at) < since) return missed;
        if (settled.has(guid) || !isSubscribed(event)) continue;
        settled.add(guid);
        // Probot answers 202 when it stops waiting for a webhook to be stored.
        if (status_code !== 200 && !(await this.store.has(jobId(guid)))) missed.push(id);
      }
    }
    return missed;
  }
}
