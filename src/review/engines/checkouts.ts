/** The checkouts of the head in which projects run. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CompleteCheckout } from '../../runtime/sources/checkout/complete-checkout';
import { sourcePolicy } from '../../runtime/sources/git/remotes';
import { ModuleCache } from '../../runtime/sources/modules/cache';
import type { Checkout } from '../../runtime/sources/revision';
import type { ReviewContext, ReviewRequest } from '../context';
import type { Project } from '../projects/project';

export class Checkouts {
  /** By user. Most projects share the one that has none. */
  private readonly opened = new Map<string | undefined, Promise<CompleteCheckout>>();
  private readonly written = new Map<string | undefined, Checkout>();
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly request: ReviewRequest,
    private readonly context: ReviewContext,
  ) {}

  open(project: Project): Promise<CompleteCheckout> {
    const user = userOf(project);
    if (!this.opened.has(user)) {
      // One after another, since they fetch submodules into the same repositories.
      const opening = this.last.then(() => this.write(user));
      this.last = opening.catch(() => undefined);
      this.opened.set(user, opening);
    }
    return this.opened.get(user)!;
  }

  /** Removes the project's checkout, unless others share it. */
  async release(project: Project): Promise<void> {
    if (project.prepare?.length) await this.remove(userOf(project));
  }

  async close(): Promise<void> {
    await Promise.all([...this.written.keys()].map((user) => this.remove(user)));
  }

  private async write(user: string | undefined): Promise<CompleteCheckout> {
    const { head, settings } = this.request;
    const { modules, env, workDir, signal } = this.context;
    const checkout = await head.checkout(workDir, user);
    this.written.set(user, checkout);
    const hosts = [...modules.hosts, ...(modules.fixedHosts ? [] : settings.settings.modules.hosts)];
    const { tokens, cacheDir, offline, self } = modules;
    const access = { policy: sourcePolicy(hosts, tokens, env), cache: new ModuleCache(cacheDir, offline) };
    return CompleteCheckout.open(checkout, head, { ...access, self, offline, signal });
  }

  /** A folder that cannot be removed costs space, and must not change a result. */
  private async remove(user: string | undefined): Promise<void> {
    const checkout = this.written.get(user);
    this.opened.delete(user);
    this.written.delete(user);
    await checkout?.dispose().catch(() => undefined);
  }
}

/**
 * What one project's `prepare` writes must not reach another, whose apply would run without it. Terragrunt's functions
 * ask git for the repository's root, and only a checkout with a user can tell.
 */
function userOf({ name, prepare, isUnit }: Project): string | undefined {
  if (prepare?.length) return createHash('sha256').update(name).digest('hex').slice(0, 12);
  return isUnit ? 'units' : undefined;
}

/**
 * `init` remembers a workspace and a backend in `.terraform`. What was chosen there must not leak into this project,
 * nor this project's choice into the next, or into a person's own next command. Gives the way to put it back.
 */
export async function setAsideSelection(dir: string, replacesBackend: boolean): Promise<() => Promise<unknown>> {
  const paths = ['environment', ...(replacesBackend ? ['terraform.tfstate'] : [])].map((name) =>
    join(dir, '.terraform', name),
  );
  const contents = await Promise.all(paths.map(async (path) => (existsSync(path) ? readFile(path) : undefined)));
  await Promise.all(paths.map((path) => rm(path, { force: true })));
  return () =>
    Promise.all(
      paths.map((path, index) => (contents[index] ? writeFile(path, contents[index]) : rm(path, { force: true }))),
    );
}
