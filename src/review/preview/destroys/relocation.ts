/** Objects whose provider now points at another region, account or cluster. */
import { valueAt } from '../../../language/values/paths';
import type { Value } from '../../../language/values/value';
import type { ModulePath } from '../../../runtime/addresses/addresses';
import type { ProviderConfigAddress } from '../../../runtime/addresses/provider-address';
import { providerKey } from '../../../runtime/config/provider-names';
import { descend, lineage, type Configuration } from '../../../runtime/eval/configuration';
import type { DesiredInstance } from '../../../runtime/eval/glue';
import { linkProvider } from '../../../runtime/eval/provider-links';
import type { ResourceChange } from '../../../runtime/plan/plan';
import { originOf } from '../provider/objects';
import { differingSettings } from '../provider/placement';
import { providerLabel } from '../provider/provider-configs';
import { INHERITED_SETTINGS } from '../provider/updates';
import type { PlannedSide } from '../side';

export const ELSEWHERE = 'If that means another place, what exists is replaced or left behind.';

/** Why the object `before` may not survive being managed as `desired`, as a sentence. */
export function objectRelocation(before: Value, desired: DesiredInstance, head: PlannedSide): string | undefined {
  const origin = originOf(before);
  const [from, to] = [origin?.placement, head.providers.placementOf(desired.provider)];
  if (!origin?.desired || !from || !to || (from.size === 0 && to.size === 0)) return undefined;
  const facts = head.standIn.factsOf(desired);
  const applies = (setting: string): boolean => {
    if (!INHERITED_SETTINGS.includes(setting)) return true;
    // Written on either side, it is an argument like any other. A type that lacks it is global, as an IAM role is.
    const isOwn = [before, desired.config].some((object) => (valueAt(object, [setting])?.kind ?? 'null') !== 'null');
    return !isOwn && !(facts?.readWhole && hasRegionalTypes(desired, setting) && !facts.block.attributes.has(setting));
  };
  return relocation(origin.desired.provider, desired.provider, differingSettings(from, to).filter(applies));
}

/** These providers give the setting as an argument to every type that it matters to. */
function hasRegionalTypes({ address }: DesiredInstance, setting: string): boolean {
  return address.type.startsWith('google_') || (address.type.startsWith('aws_') && setting === 'region');
}

/** Which providers an opaque module uses is not known, so any that reaches it counts. */
export function moduleRelocation(
  { address, previousAddress = address }: Pick<ResourceChange, 'address' | 'previousAddress'>,
  base: PlannedSide,
  head: PlannedSide,
): string | undefined {
  const earlier = providersReaching(base.configuration, previousAddress.module);
  const later = providersReaching(head.configuration, address.module);
  const reasons = Array.from(later, ([slot, to]) => {
    const from = earlier.get(slot);
    const [before, after] = [from && base.providers.placementOf(from), head.providers.placementOf(to)];
    return before && after ? relocation(from!, to, differingSettings(before, after)) : undefined;
  });
  return reasons.find((reason) => reason !== undefined);
}

/** By the name that the module knows each under. */
function providersReaching({ root }: Configuration, path: ModulePath): Map<string, ProviderConfigAddress> {
  const { parent, call } = descend(root, path) ?? {};
  if (!parent || !call) return new Map();
  const inherited = lineage(parent)
    .flatMap(({ module }) => [...module.providers.values()])
    .map(({ name, range }) => ({ name, alias: undefined, key: undefined, range }))
    .map((reference) => ({ inChild: reference, inParent: reference }));
  return new Map(
    (call.providers ?? inherited).map(({ inChild, inParent }) => [
      providerKey(inChild),
      linkProvider(parent, inParent, []).address,
    ]),
  );
}

function relocation(from: ProviderConfigAddress, to: ProviderConfigAddress, settings: string[]): string | undefined {
  if (settings.length === 0) return undefined;
  const [old, label, names] = [providerLabel(from), providerLabel(to), settings.join(' and ')];
  const edit =
    old === label ? `The ${names} of ${label} changes` : `It passes from ${old} to ${label}, with another ${names}`;
  return `${edit}. ${ELSEWHERE}`;
}
