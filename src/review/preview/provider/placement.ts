/**
 * The settings of a provider that say where its objects are: a region, an account, a cluster. Under other such settings
 * Terraform no longer finds an object, or replaces it. Credentials, default tags, retries and the like are not among them.
 */
import { valueAt } from '../../../language/values/paths';
import { makeTerm } from '../../../language/values/term';
import { STRING } from '../../../language/values/types';
import {
  NOT_NULL,
  deepMarks,
  isMapping,
  isSequence,
  stringValue,
  unknownValue,
  withMarks,
  type Value,
} from '../../../language/values/value';
import { sameArgument } from './equivalence';

/** By setting. An AWS role counts only by its account, under `assume_role`. */
export type Placement = ReadonlyMap<string, Value>;

/** Providers agree well enough on these names for one list to serve those that we know nothing else of. */
const LOCATING_SETTINGS = new Set(
  `region zone location datacenter environment cloud site
  project project_id subscription_id tenant tenant_id tenancy_ocid account account_id account_name allowed_account_ids
  profile owner organization organization_id organization_name org org_id org_name namespace
  host hostname address endpoint url api_url base_url server server_url org_service_url domain
  config_path config_paths config_context config_context_cluster`.split(/\s+/),
);

/** Those that tell an AWS account. */
const ACCOUNT_SETTINGS = ['assume_role', 'allowed_account_ids', 'profile'];

export function placementOf(config: Value): Placement {
  // Helm's provider has the cluster's settings one level down.
  const sources = [config, lastBlock(valueAt(config, ['kubernetes']))];
  const settings = sources.flatMap((source) => (source && isMapping(source) ? [...source.entries] : []));
  const placement = new Map(settings.filter(([name, value]) => LOCATING_SETTINGS.has(name) && value.kind !== 'null'));
  const role = ['assume_role', 'assume_role_with_web_identity']
    .map((name) => lastBlock(valueAt(config, [name])))
    .map((block) => (block?.kind === 'unknown' ? block : block && valueAt(block, ['role_arn'])))
    .find((arn) => arn && arn.kind !== 'null');
  return role ? placement.set('assume_role', withMarks(accountOf(role), deepMarks(role))) : placement;
}

/** The settings by which the two may be different places. */
export function differingSettings(before: Placement, after: Placement): string[] {
  const differs = (name: string): boolean => {
    const [a, b] = [before.get(name), after.get(name)];
    return a && b ? !sameArgument(a, b) : a !== b;
  };
  const others = [...new Set([...before.keys(), ...after.keys()])].filter((name) => !ACCOUNT_SETTINGS.includes(name));
  const [a, b] = [pinnedAccount(before), pinnedAccount(after)];
  if (a && b) return [...others.filter(differs), ...(sameArgument(a, b) ? [] : ACCOUNT_SETTINGS.filter(differs))];
  // A profile that only one side names is the usual step between signing in by hand and in CI.
  const profile = before.has('profile') && after.has('profile') ? ['profile'] : [];
  return [...others, 'assume_role', ...profile].filter(differs);
}

function pinnedAccount(placement: Placement): Value | undefined {
  const allowed = placement.get('allowed_account_ids');
  const only = allowed && isSequence(allowed) && allowed.items.length === 1 ? allowed.items[0] : undefined;
  return placement.get('assume_role') ?? only;
}

/** Of a chain of roles, the last is the one that acts. */
function lastBlock(blocks: Value | undefined): Value | undefined {
  return blocks && isSequence(blocks) ? blocks.items.at(-1) : blocks;
}

/** The account in `arn:aws:iam::ACCOUNT:role/NAME`, or the whole value where that cannot be told. */
function accountOf(arn: Value): Value {
  const parts = arn.kind === 'unknown' && arn.term?.kind === 'template' ? arn.term.operands : [arn];
  const end = parts.findIndex((part) => part.kind === 'string' && part.value.includes(':role/'));
  const last = parts[end];
  if (last?.kind !== 'string') return arn;
  const text = last.value.slice(0, last.value.indexOf(':role/'));
  if (text.includes(':iam::')) return stringValue(text.slice(text.indexOf(':iam::') + ':iam::'.length));
  const prefix = parts[end - 2];
  if (text === '' && prefix?.kind === 'string' && prefix.value.endsWith(':iam::')) return parts[end - 1]!;
  const operands = [...parts.slice(0, end), stringValue(text)];
  return unknownValue(STRING, NOT_NULL, makeTerm({ kind: 'template', operands }));
}
