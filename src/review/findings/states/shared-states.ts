/** Two projects with one state: each plan would destroy the other's objects, as after a directory was copied. */
import type { JsonDiagnostic } from '../../../language/diagnostics-json';
import { groupBy } from '../../../language/groups';
import { withoutSecrets } from '../../plans/credential-text';
import { listed } from '../../plans/wording';
import type { Layout, Layouts } from '../../projects/layout';
import type { Project } from '../../projects/project';
import { backendOn, namedState, stateAddress } from '../../projects/state-identity';

/** One diagnostic for each state that a reviewed project shares with another. */
export function sharedStates(
  reviewed: readonly Project[],
  all: readonly Project[],
  layouts: Layouts,
): JsonDiagnostic[] {
  const names = new Set(reviewed.map(({ name }) => name));
  const wanted = new Set(reviewed.map((project) => namedState(project, 'head', layouts.head)));
  if (![...wanted].some(Boolean)) return [];
  return [...groupBy(all, (project) => namedState(project, 'head', layouts.head))].flatMap(([state, sharers]) => {
    if (state === undefined || sharers.length < 2 || !wanted.has(state)) return [];
    const earlier = sharers.filter((project) => namedState(project, 'base', layouts.base) === state);
    const newcomer = sharers.find((project) => !earlier.includes(project) && names.has(project.name));
    const subject = newcomer ?? sharers.find(({ name }) => names.has(name))!;
    const planned = sharers.filter(({ engine }) => engine !== 'preview');
    // A real engine is given these very settings.
    if (planned.length > 1 && planned.includes(subject)) return [describe(subject, planned, true, layouts.head)];
    // Where the environments of a directory, or two directories so far, have one address, CI must replace it.
    const rivals = sharers.filter(({ dir }) => dir !== subject.dir);
    if (!newcomer || rivals.length === 0 || new Set(earlier.map(({ dir }) => dir)).size > 1) return [];
    const isCertain =
      sharers.length === rivals.length + 1 && !sharers.some((one) => mayBeRedirected(one, layouts.head));
    return [describe(subject, rivals, isCertain, layouts.head)];
  });
}

const BACKEND_FILE = /\.tfbackend$|backend[^/]*(?:\/[^/]+)?\.(?:hcl|conf|config|tfvars)$/;

/** Whether there are signs that CI selects a workspace, or passes `-backend-config`. */
function mayBeRedirected({ dir, workspace, isGuess, backendConfig }: Project, layout: Layout): boolean {
  if (isGuess || (workspace === 'default' && layout.readsWorkspace(dir))) return true;
  if (workspace === 'default' && layout.outline(dir).backend?.settings.workspace_key_prefix) return true;
  const prefix = dir === '.' ? '' : `${dir}/`;
  const isBackendFile = (path: string): boolean => path.startsWith(prefix) && BACKEND_FILE.test(path);
  return backendConfig.length === 0 && [...layout.revision.files.keys()].some(isBackendFile);
}

function describe(subject: Project, sharers: readonly Project[], isCertain: boolean, layout: Layout): JsonDiagnostic {
  const backend = backendOn(subject, 'head', layout);
  const { key, container } = stateAddress(backend, subject.dir) ?? {};
  const place = key === undefined ? '' : `, ${withoutSecrets(key)}${container ? ` in ${container}` : ''}`;
  const others = listed(sharers.filter((project) => project !== subject).map(({ name }) => name));
  const position = { line: backend.location?.line ?? 1, column: 1, byte: 0 };
  return {
    severity: isCertain ? 'error' : 'warning',
    code: 'shared-state',
    summary: isCertain ? 'Two projects use the same state' : 'Two projects may use the same state',
    detail:
      `${subject.name} names the same ${backend.type} state as ${others}${place}. ` +
      (isCertain ? 'Applying' : 'Unless they are given other workspaces or backend settings, applying') +
      ` one would destroy the objects of the other. Give ${subject.name} a state of its own.`,
    range: backend.location && { filename: backend.location.path, start: position, end: position },
  };
}
