/** A plan's changes in words, as every report shows them. */
import type { Json, JsonPlan, JsonResourceChange } from '../../runtime/plan/json-plan';
import { actionOf, changedOutputs, isEffective, isMoved, type Action } from '../plans/actions';
import { declarationOf } from '../addresses';
import { groupBy } from '../../language/groups';
import { member } from '../plans/values';
import { listed } from '../plans/wording';
import { outputDiff, resourceDiff } from './diff/change-diff';
import type { YamlReader } from './diff/documents';
import type { DiffLine } from './diff/lines';

export type Detail = 'full' | 'addresses';

/** One change, or the same change to several instances of a resource. */
export interface ChangeGroup {
  readonly action: Action;
  /** `create`, `replace`, `changed outside Terraform`. */
  readonly verb: string;
  readonly addresses: readonly string[];
  /** Why, and what else happens to the object. */
  readonly notes: readonly string[];
  readonly lines: readonly DiffLine[];
  /** The first of them; absent for an output or an action. */
  readonly resource?: JsonResourceChange;
}

const VERBS: Readonly<Record<Action, string>> = {
  unrecognized: 'unrecognized action',
  delete: 'destroy',
  replace: 'replace',
  'create-and-forget': 'forget and create',
  update: 'update',
  create: 'create',
  forget: 'forget',
  read: 'read',
  'no-op': 'import',
};

const REASONS: ReadonlyMap<string, string> = new Map([
  ['replace_because_tainted', 'it is tainted'],
  ['replace_by_request', 'replacement was requested'],
  ['replace_by_triggers', 'replace_triggered_by fired'],
  ['delete_because_no_resource_config', 'no longer in the configuration'],
  ['delete_because_no_module', 'its module instance is gone'],
  ['delete_because_wrong_repetition', 'count or for_each was added, removed or swapped'],
  ['delete_because_count_index', 'its index is beyond count'],
  ['delete_because_each_key', 'its key is no longer in for_each'],
  ['delete_because_no_move_target', 'moved to an address that is not declared'],
  ['instance_count_unknown', 'which instances there are is not known yet'],
  ['read_because_config_unknown', 'its arguments are not known yet'],
  ['read_because_dependency_pending', 'it depends on pending changes'],
]);

function verbOf({ change }: JsonResourceChange): string {
  return VERBS[actionOf(change)];
}

function notesOn(resource: JsonResourceChange, detail: Detail): string[] {
  const { actions, replace_paths: paths, importing } = resource.change;
  const action = actionOf(resource.change);
  const forcing = [...new Set(paths?.map((path) => path.filter((step) => typeof step === 'string').join('.')))];
  const source = importing?.id && detail === 'full' ? ` from ${JSON.stringify(importing.id)}` : '';
  return [
    action === 'unrecognized' && `${JSON.stringify(actions)} counts as destructive`,
    forcing.length > 0 && `forced by a change to ${listed(forcing)}`,
    action === 'forget' ? 'it stays, but is no longer managed' : REASONS.get(resource.action_reason ?? ''),
    action === 'replace' && actions[0] === 'create' && 'the new one is created first',
    resource.mode === 'module' && action === 'delete' && 'with all that the module holds',
    resource.mode === 'provider' && 'every resource that uses it may change',
    resource.deposed && `deposed object ${resource.deposed}`,
    isMoved(resource) && `moved from ${resource.previous_address}`,
    importing && `imported${source}`,
  ].filter((note) => typeof note === 'string');
}

/** Each change of a redacted plan, the most dangerous first. A move that changes nothing else is not among them. */
export function describeChanges(plan: JsonPlan, detail: Detail, readYaml: YamlReader): ChangeGroup[] {
  const describe = (resource: JsonResourceChange, extraNotes: readonly string[] = []): ChangeGroup => ({
    action: actionOf(resource.change),
    verb: verbOf(resource),
    addresses: [resource.address],
    notes: [...notesOn(resource, detail), ...extraNotes],
    lines: detail === 'full' ? resourceDiff(resource.change, readYaml) : [],
    resource,
  });
  const isShown = (resource: JsonResourceChange): boolean =>
    isEffective(resource) && (actionOf(resource.change) !== 'no-op' || resource.change.importing !== undefined);
  const deferred = (plan.deferred_changes ?? []).flatMap(({ reason, resource_change: resource }) => {
    const group = describe(resource, [REASONS.get(reason) ?? `deferred: ${reason.replaceAll('_', ' ')}`]);
    if (group.action !== 'no-op') return [group];
    return isMoved(resource) ? [] : [{ ...group, verb: 'undecided', notes: [...group.notes, 'it may be destroyed'] }];
  });
  const order = Object.keys(VERBS);
  const changes = [...(plan.resource_changes ?? []).filter(isShown).map((resource) => describe(resource)), ...deferred];
  return [
    ...changes.sort((a, b) => order.indexOf(a.action) - order.indexOf(b.action)),
    ...(plan.action_invocations ?? []).map(invocation),
    ...changedOutputs(plan).map(([name, change]) => ({
      action: actionOf(change),
      verb: actionOf(change) === 'delete' ? 'remove' : 'set',
      addresses: [`output.${name}`],
      notes: [],
      lines: detail === 'full' ? outputDiff(name, change, readYaml) : [],
    })),
    ...(plan.resource_drift ?? [])
      .filter(({ change }) => actionOf(change) !== 'no-op')
      .map((resource) => drift(describe(resource))),
  ];
}

function drift(group: ChangeGroup): ChangeGroup {
  const isGone = group.action === 'delete';
  const notes = [`${isGone ? 'deleted' : 'changed'} outside Terraform`];
  return { ...group, action: 'read', verb: 'drift', notes, lines: isGone ? [] : group.lines };
}

function invocation(action: Json): ChangeGroup {
  const address = member(action, 'address');
  return {
    action: 'update',
    verb: 'invoke',
    addresses: [typeof address === 'string' ? address : 'action'],
    notes: [],
    lines: [],
  };
}

/** As `describeChanges`, with the instances of a resource that change alike as one. */
export function changeGroups(plan: JsonPlan, detail: Detail, readYaml: YamlReader): ChangeGroup[] {
  const groups = groupBy(describeChanges(plan, detail, readYaml), ({ addresses, verb, notes, lines }) => {
    let key = `${declarationOf(addresses[0]!)} ${verb} ${notes.length} ${notes.join('\n')}`;
    for (const { marker, text } of lines) key += `\n${marker}${text}`;
    return key;
  });
  return Array.from(groups.values(), (group) =>
    group.length === 1 ? group[0]! : { ...group[0]!, addresses: group.flatMap(({ addresses }) => addresses) },
  );
}
