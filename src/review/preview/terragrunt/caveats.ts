/** Puts into words what the preview of a unit assumed, and which edits it cannot follow. */
import { fingerprint } from '../../../language/values/term';
import type { Unit } from '../../../runtime/terragrunt/unit';
import type { Project } from '../../projects/project';
import { stateIdentity } from '../../projects/state-identity';
import { locationOf } from '../../projects/terragrunt-state';
import type { UnitOutline } from '../../projects/terragrunt-survey';
import type { Assumption, UnseenEdit } from '../../result';

/** Begins the entries of the `assume` setting that give an environment variable. */
export const ENVIRONMENT_PREFIX = 'env.';

const NAMED_VARIABLES = 6;

/** A clause: `the environment variable STAGE has the default of get_env`. */
export function assumedVariables(defaulted: ReadonlySet<string>): string {
  const names = [...defaulted].sort();
  if (names.length === 1) return `the environment variable ${names[0]} has the default that get_env gives it`;
  const shown =
    names.length > NAMED_VARIABLES
      ? [...names.slice(0, NAMED_VARIABLES - 1), `${names.length - NAMED_VARIABLES + 1} more`]
      : names;
  return `the environment variables ${shown.slice(0, -1).join(', ')} and ${shown.at(-1)} have the defaults that get_env gives them`;
}

export function assumedSetting({ unit }: UnitOutline): Assumption[] {
  const texts = [
    unit.source?.choice && 'Its source is the directory in this repository, and not the release that it can also be.',
    unit.isTemplate && 'It is a template for stacks, which give it its values, parent files and dependencies.',
  ];
  return texts.flatMap((text) => (text ? [{ text }] : []));
}

/** Why a real plan would create everything, although the unit's configuration gives what it gave before. */
export function whyPlannedAfresh({ base, head }: Project, before: UnitOutline | undefined): string | undefined {
  if (!base || !head) return undefined;
  if (before?.isExcluded) return 'Terragrunt did not run it before, so all of it is shown as new.';
  const [old, current] = [stateIdentity(base.backend), stateIdentity(head.backend)];
  return base.dir === head.dir || old === current
    ? undefined
    : `The state of ${base.dir} is not copied, so all of it is shown as new.`;
}

export function editedSideEffects({ sideEffects: before }: Unit, { sideEffects: after }: Unit): UnseenEdit[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((address) => {
    const [old, current] = [before.get(address), after.get(address)];
    if (old && current && fingerprint(old.value) === fingerprint(current.value)) return [];
    const location = current ? locationOf(current.range) : { ...locationOf(old!.range), revision: 'base' as const };
    return [{ address, reason: reasonFor(address), location }];
  });
}

function reasonFor(address: string): string {
  if (address === 'terraform.source') return 'Only a real run can tell which of its sources is used.';
  if (address === 'iam_role') return 'Another role may be in another account, where none of these objects exist.';
  return address.startsWith('extra_arguments.')
    ? 'Only a real run shows what these arguments do.'
    : 'A preview runs no hook.';
}
