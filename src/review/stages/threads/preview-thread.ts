/** A thread that previews a review's projects from the last one backwards, and then plans their suggested moves. */
import { parentPort, workerData } from 'node:worker_threads';
import { pack } from '../../../language/values/parcel';
import { ModuleLoader } from '../../../runtime/config/loader';
import { commitRevision } from '../../../runtime/sources/git/commit';
import { GitRepository } from '../../../runtime/sources/git/repository';
import type { Revision } from '../../../runtime/sources/revision';
import { directoryRevision } from '../../../runtime/sources/working-revision';
import { lazyFetcher } from '../../preview/project-modules';
import { scanRevisions } from '../../projects/layout';
import { previewOne, type PreviewScope, type ProjectPreview } from '../project-preview';
import { claim, type ReplanRequest, type RevisionAddress, type ThreadAnswer, type ThreadSetup } from './messages';

function answer(message: ThreadAnswer): void {
  parentPort!.postMessage(pack(message));
}

async function openScope(setup: ThreadSetup): Promise<PreviewScope> {
  const { settings, projects, self } = setup;
  const repositories = new Map<string, GitRepository>();
  const open = ({ commit, git, directory }: RevisionAddress): Promise<Revision> => {
    if (!git) return directoryRevision(directory!, setup.context.env);
    if (!repositories.has(git.cwd)) repositories.set(git.cwd, GitRepository.reopen(git));
    return commitRevision(repositories.get(git.cwd)!, commit!);
  };
  const [base, head] = await Promise.all([open(setup.base), open(setup.head)]);
  const request = { base, head, settings };
  const modules = { ...setup.modules, self: self && { ...self, repository: GitRepository.reopen(self.repository) } };
  const context = { ...setup.context, modules, now: Date.now };
  const loader = new ModuleLoader();
  const layouts = await scanRevisions(base, head, loader);
  return { request, context, layouts, loader, projects, fetchPackage: lazyFetcher(request, context) };
}

async function work(setup: ThreadSetup): Promise<void> {
  const scope = await openScope(setup);
  const replans = new Map<number, ProjectPreview['replan']>();
  parentPort!.on(
    'message',
    ({ job, moves }: ReplanRequest) => void replans.get(job)!(moves).then((plan) => answer({ plan })),
  );
  for (const [job, { project, impact }] of [...setup.jobs.entries()].reverse()) {
    // Units read each other's previews, so one thread has them all.
    if (project.isUnit || !claim(setup.claims, job, setup.number)) continue;
    const { replan, ...preview } = await previewOne(project, scope, impact);
    replans.set(job, replan);
    answer({ job, preview, canReplan: replan !== undefined });
  }
}

void work(workerData as ThreadSetup);
