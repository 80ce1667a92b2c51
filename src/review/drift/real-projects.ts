import type { ReviewRequest } from '../context';
import { discoverProjects } from '../projects/discover';
import { scanRevisions } from '../projects/layout';

/** The names of all the head's projects whose engine works on real state. */
export async function realProjectNames({
  head,
  settings,
}: Pick<ReviewRequest, 'head' | 'settings'>): Promise<string[]> {
  const { projects } = await discoverProjects(await scanRevisions(head, head), settings.settings, []);
  return projects.filter(({ engine }) => engine !== 'preview').map(({ name }) => name);
}
