/** No block moves an object to another region or account: the provider would look for it there, and not find it. */
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { declarationOf } from '../../addresses';
import { member } from '../../plans/values';
import type { Place, Placements } from '../../preview/placements';
import { ConfiguredReferences } from './configured-references';

export type PlaceFinder = (resource: JsonResourceChange) => Place | undefined;

/** Arguments by which a resource overrides its provider's place. */
const OWN_PLACE = ['region', 'location', 'project'];

/** Two projects may well reach one account by different settings of these kinds. */
const NO_PROOF = /^(?:profile|zone|config_.*)$/;

/** What the preview found, or else what a real plan shows of an AWS region. An object's own arguments come first. */
export function placeFinder(plan: JsonPlan, placements?: Placements): PlaceFinder {
  const configured = new ConfiguredReferences(plan.configuration);
  return ({ address, change }) => {
    const object = change.before ?? change.after;
    const places = placements?.[change.before ? 'destroyed' : 'created'];
    const place = places?.[address] ?? places?.[declarationOf(address)];
    const arn = member(object, 'arn');
    const region = change.before
      ? typeof arn === 'string' && arn.split(':')[3]
      : plan.configuration && configured.providerConstant(address, 'region');
    const own = [['region', place ? null : region], ...OWN_PLACE.map((name) => [name, member(object, name)])];
    const known = own.filter((entry): entry is [string, string] => isKnownText(entry[1]));
    return { ...place, settings: { ...place?.settings, ...Object.fromEntries(known) } };
  };
}

function isKnownText(value: unknown): boolean {
  return typeof value === 'string' && value !== '' && !/\$\{|\(sensitive value/.test(value);
}

export function areApart(old: Place | undefined, fresh: Place | undefined): boolean {
  if (!old || !fresh) return false;
  const [a, b] = [old.provider, fresh.provider];
  // An edit to one configuration, as from a literal to a variable, may leave it where it was.
  if (a && b && a.address !== b.address && a.group !== b.group) return true;
  // Azure takes "West Europe" for "westeurope".
  const plain = (text: string): string => text.toLowerCase().replaceAll(' ', '');
  return Object.entries(old.settings).some(([name, value]) => {
    const other = fresh.settings[name];
    return other !== undefined && plain(other) !== plain(value) && !NO_PROOF.test(name);
  });
}
