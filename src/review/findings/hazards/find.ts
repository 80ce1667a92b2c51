import { countOf } from '../../../language/text';
import { managedChanges } from '../moves/objects';
import { actionOf, isEffective } from '../../plans/actions';
import { declarationOf } from '../../addresses';
import { secretMasker } from '../../plans/redact';
import { listed } from '../../plans/wording';
import type { Hazard } from '../../result';
import { backendChanges } from './backend';
import { countShifts } from './count-shift';
import { movesToDelete, unmatchedMoves } from './declared-moves';
import type { ProjectFacts } from './facts';
import { findTransfers, transferHazard } from './transfers';

/** The hazards of each project, in the order given. Some span two projects, so all are looked at together. */
export function findHazards(projects: readonly ProjectFacts[]): Hazard[][] {
  const transfers = findTransfers(projects);
  return projects.map((project) => {
    const leaving = transfers.filter(({ source }) => source === project);
    return [
      ...unmanagedResources(project),
      ...backendChanges(project),
      ...leaving.map(transferHazard),
      ...countShifts(project),
      ...movesToDelete(project),
      ...unmatchedMoves(project),
      ...opaqueModules(project),
    ];
  });
}

function unmanagedResources({ deleted, plan, dir, locations }: ProjectFacts): Hazard[] {
  const addresses = (deleted && plan ? managedChanges(plan) : [])
    .filter(({ change }) => actionOf(change) === 'delete')
    .map(({ address }) => address);
  if (addresses.length === 0) return [];
  return [
    {
      kind: 'unmanaged-resources',
      title: `Deleting this project leaves ${countOf(addresses.length, 'resource')} unmanaged`,
      detail:
        `Nothing will be applied in ${dir} once its files are gone, so ${listed(addresses)} will keep running. ` +
        'To destroy them, first remove the resources and keep the backend and providers; apply that; then delete the rest.',
      location: locations[declarationOf(addresses[0]!)],
    },
  ];
}

/** Only those that the change touches. */
function opaqueModules({ plan, opaqueModules: all = [] }: ProjectFacts): Hazard[] {
  const changes = (plan && all.length > 0 ? managedChanges(plan) : []).filter(isEffective);
  const changed = new Set(changes.map(({ address }) => declarationOf(address)));
  const modules = all.filter(({ address }) => changed.has(declarationOf(address)));
  if (modules.length === 0) return [];
  // A reason may quote a source, and a source may hold a token.
  const reasons = secretMasker(null)([...new Set(modules.map(({ reason }) => reason))].slice(0, 3).join(' '));
  const consequence =
    'Only sources and inputs were compared, so the resources within may change in ways not shown here.';
  return [
    {
      kind: 'opaque-module',
      title: `The inside of ${listed([...new Set(modules.map(({ address }) => address))], 3)} was not previewed`,
      detail: `${reasons} ${consequence}`,
      location: modules[0]!.location,
    },
  ];
}
