/** Resources that leave one project and appear in another. No `moved` block crosses from one state to the next. */
import { posix } from 'node:path';
import { quoteString } from '../../../language/syntax/characters';
import { countOf } from '../../../language/text';
import type { JsonResourceChange } from '../../../runtime/plan/json-plan';
import { managedChanges, sidesOf } from '../moves/objects';
import { pairObjects } from '../moves/pairing';
import { placeFinder } from '../moves/places';
import { actionOf } from '../../plans/actions';
import { containersOf, declarationOf } from '../../addresses';
import { groupBy } from '../../../language/groups';
import { member } from '../../plans/values';
import { listed, shellWord } from '../../plans/wording';
import type { Hazard } from '../../result';
import type { ProjectFacts } from './facts';

export interface Transfer {
  readonly source: ProjectFacts;
  readonly target: ProjectFacts;
  readonly objects: readonly { readonly old: JsonResourceChange; readonly fresh: JsonResourceChange }[];
}

const MAX_IN_REMEDY = 25;

/** Pairs the destroyed and the created across all projects as if they were one plan, then keeps what crosses. */
export function findTransfers(projects: readonly ProjectFacts[]): Transfer[] {
  const [losing, gaining] = ['delete', 'create'].map((action) =>
    projects.filter(({ plan }) => plan && managedChanges(plan).some(({ change }) => actionOf(change) === action)),
  );
  if (!losing!.some((source) => gaining!.some((target) => target.dir !== source.dir))) return [];
  const owners = new Map<JsonResourceChange, ProjectFacts>();
  for (const project of projects) {
    for (const resource of unpairedChanges(project)) owners.set(resource, project);
  }
  const all = { format_version: '1.2', resource_changes: [...owners.keys()] };
  // Provider configurations of different projects can be compared only by their known settings.
  const sides = sidesOf(all, (resource) => ({
    settings: placeFinder(all, owners.get(resource)!.placements)(resource)?.settings ?? {},
  }));
  const crossing = (sides ? pairObjects(sides).pairs : []).flatMap(
    ({ old, fresh, evidence: { likeness, sharesTarget } }) => {
      const [source, target] = [owners.get(old.resource)!, owners.get(fresh.resource)!];
      // Environments are alike by design, so likeness alone is not enough here.
      const isSame = likeness.identity === 'same' || (likeness.share === 1 && (likeness.hasEqualText || sharesTarget));
      return isSame && source.dir !== target.dir ? [{ source, target, old: old.resource, fresh: fresh.resource }] : [];
    },
  );
  return [...groupBy(crossing, ({ source, target }) => `${source.name}\0${target.name}`).values()].map((objects) => ({
    source: objects[0]!.source,
    target: objects[0]!.target,
    objects,
  }));
}

/** What a project destroys or creates, but for what it only renames. */
function unpairedChanges({ plan, placements }: ProjectFacts): JsonResourceChange[] {
  if (!plan) return [];
  const sides = sidesOf(plan, placeFinder(plan, placements));
  const renamed = new Set(
    (sides ? pairObjects(sides).pairs : []).flatMap(({ old, fresh }) => [old.resource, fresh.resource]),
  );
  return managedChanges(plan).filter((one) => ['create', 'delete'].includes(actionOf(one.change)) && !renamed.has(one));
}

export function transferHazard(transfer: Transfer): Hazard {
  const { source, target, objects } = transfer;
  const shown = { ...transfer, objects: objects.slice(0, MAX_IN_REMEDY) };
  const fate = source.deleted ? 'left behind here' : 'destroyed here';
  return {
    kind: 'moved-between-projects',
    title: `${countOf(objects.length, 'resource')} left this project and appeared in ${target.name}`,
    detail:
      `As it stands, ${listed(objects.map(({ old }) => old.address))} would be ${fate} and created again there. ` +
      'To keep the real objects, add the blocks below, or move the state with the commands instead.' +
      (objects.length > MAX_IN_REMEDY ? ` Both cover the first ${MAX_IN_REMEDY}.` : ''),
    remedies: [
      { language: 'hcl', code: [...removedBlocks(shown), ...importBlocks(shown)].join('\n') },
      { language: 'shell', code: stateCommands(shown) },
    ],
    location: source.locations[declarationOf(objects[0]!.old.address)],
  };
}

/** A `removed` block takes no instance key, and is refused for a resource that is still declared. */
function removedBlocks({ source, objects }: Transfer): string[] {
  if (source.deleted) return [];
  const remaining = managedChanges(source.plan!).filter(({ change }) => actionOf(change) !== 'delete');
  const declared = new Set(remaining.flatMap(({ address }) => containersOf(declarationOf(address))));
  const blocks = [...groupBy(objects, ({ old }) => declarationOf(old.address))].map(([from, group]) =>
    declared.has(from)
      ? group
          .map(({ old }) => `# No block can forget one instance. Run: terraform state rm ${shellWord(old.address)}\n`)
          .join('')
      : `removed {\n  from = ${from}\n\n  lifecycle {\n    destroy = false\n  }\n}\n`,
  );
  return blocks.with(0, `# In ${source.dir}\n${blocks[0]}`);
}

function importBlocks({ target, objects }: Transfer): string[] {
  const blocks = objects.map(({ old, fresh }) => {
    if (fresh.mode === 'module') return `# Import each resource of ${fresh.address}.\n`;
    const id = member(old.change.before, 'id');
    const isKnown = typeof id === 'string' && !id.includes('${');
    return `import {\n  to = ${fresh.address}\n  id = ${isKnown ? quoteString(id) : '"..." # The ID of the existing object'}\n}\n`;
  });
  return blocks.with(0, `# In ${target.dir}\n${blocks[0]}`);
}

function stateCommands({ source, target, objects }: Transfer): string {
  const terraform = ({ dir }: ProjectFacts): string => `terraform -chdir=${shellWord(dir)}`;
  const push = (project: ProjectFacts, file: string): string =>
    `${terraform(project)} state push ${shellWord(posix.relative(`/${project.dir}`, `/${file}`))}`;
  return [
    ...(source.deleted ? [`# Restore ${source.dir} from the base branch while you run these.`] : []),
    `${terraform(source)} state pull > from.tfstate`,
    `${terraform(target)} state pull > to.tfstate`,
    ...objects.map(
      ({ old, fresh }) =>
        `terraform state mv -state=from.tfstate -state-out=to.tfstate ${shellWord(old.address)} ${shellWord(fresh.address)}`,
    ),
    push(target, 'to.tfstate'),
    push(source, 'from.tfstate'),
  ].join('\n');
}
