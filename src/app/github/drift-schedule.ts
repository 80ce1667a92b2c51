/** The App's timer for drift. Every replica has one, and the queue lets only one of their jobs in. */
import type { GitHubAccess } from '../../github/app-access';
import type { AppConfig } from '../config';
import { jobId, type AppPayload, type Job } from '../queue/job';
import type { Store } from '../queue/store';

interface ScheduleParts {
  readonly config: Pick<AppConfig, 'driftHours' | 'mayRunCode'>;
  readonly store: Store;
  readonly access: GitHubAccess;
  readonly now: () => number;
}

/** Its id follows from the repository and the period, and the queue remembers ids for longer than a period. */
function driftJob(installation: number, repository: AppPayload['repository'], period: number): Job {
  const { id, node_id, full_name, default_branch, clone_url } = repository;
  const delivery = `drift-${id}-${new Date(period).toISOString()}`;
  return {
    id: jobId(delivery),
    delivery,
    installation,
    kind: 'drift',
    changesState: false,
    lane: `${installation}/${id}/drift`,
    event: { name: 'schedule', payload: { repository: { id, node_id, full_name, default_branch, clone_url } } },
  };
}

export class DriftSchedule {
  /** The start of the last period whose jobs were all offered to the queue. */
  private donePeriod: number | undefined;

  constructor(private readonly parts: ScheduleParts) {}

  /** Adds the present period's jobs, and gives those that were new. One installation's failure holds up no other. */
  async enqueue(): Promise<Job[]> {
    const { config, access, now } = this.parts;
    const length = config.driftHours * 60 * 60_000;
    const period = Math.floor(now() / length) * length;
    if (period === this.donePeriod) return [];
    const installations = await access.app.paginate('GET /app/installations', { per_page: 100 });
    const added: Job[] = [];
    const failures: unknown[] = [];
    for (const { id } of installations.filter(({ suspended_at }) => !suspended_at)) {
      await this.enqueueFor(id, period, added).catch((error: unknown) => failures.push(error));
    }
    if (failures.length > 0) throw failures[0];
    this.donePeriod = period;
    return added;
  }

  private async enqueueFor(installation: number, period: number, added: Job[]): Promise<void> {
    const { config, store, access } = this.parts;
    const repositories = await access
      .installation(installation)
      .paginate('GET /installation/repositories', { per_page: 100 });
    for (const repository of repositories) {
      if (repository.archived || !config.mayRunCode(repository.full_name)) continue;
      const job = driftJob(installation, repository, period);
      if (await store.add(job)) added.push(job);
    }
  }
}
