import { groupBy } from '../../../language/groups';
import { listed } from '../../plans/wording';
import type { ProjectResult } from '../../result';
import { clip } from '../escape';
import type { Markup } from '../markup';

const LONGEST_NAME = 120;
const LONGEST_PLAIN_LIST = 48;

/** ` (workspace prod)`, unless it is the default one or the project's name says it. */
export function workspaceNote({ name, workspace }: ProjectResult): string {
  return workspace === 'default' || name.endsWith(workspace) ? '' : ` (workspace ${workspace})`;
}

/** The reviewed projects' names, without the folders that all of them start with. */
export class ProjectNames {
  /** Ends with its separator. Empty for a single project. */
  readonly prefix: string;

  constructor(private readonly projects: readonly ProjectResult[]) {
    const starts = Array.from(projects[0]?.name.matchAll(/[/:@]/g) ?? [], ({ index, input }) =>
      input.slice(0, index + 1),
    );
    const isShared = (start: string): boolean => projects.every(({ name }) => name.startsWith(start) && name !== start);
    this.prefix = (projects.length > 1 && starts.findLast(isShared)) || '';
  }

  short(name: string): string {
    return clip(name.startsWith(this.prefix) ? name.slice(this.prefix.length) : name, LONGEST_NAME);
  }

  /** Where they are long, the environments of one directory share its name: `app (dev, prod)`. */
  gathered(shortNames: readonly string[]): string[] {
    if (shortNames.join().length <= LONGEST_PLAIN_LIST) return [...shortNames];
    return [...groupBy(new Set(shortNames), (name) => /^[^:]+:/.exec(name)?.[0] ?? name)].map(([start, same]) =>
      same.length > 1
        ? `${start.slice(0, -1)} (${listed(
            same.map((name) => name.slice(start.length)),
            10,
          )})`
        : same[0]!,
    );
  }

  /** ` in prod and staging`, with its leading space. Empty where there is only one project to be in. */
  where(found: readonly { readonly project?: ProjectResult }[], markup: Markup, most = 4): string {
    const names = [...new Set(found.flatMap(({ project }) => project?.name ?? []))];
    if (this.projects.length < 2 || names.length === 0) return '';
    if (names.length === this.projects.length && names.length > 4) return ` in all ${names.length} projects`;
    const shown = names.map((name) => (name === '.' ? 'the root folder' : this.short(name)));
    return ` in ${markup.text(listed(this.gathered(shown), most))}`;
  }
}
