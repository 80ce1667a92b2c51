import { publishPlan } from '../../src/review/plans/publish';

/** An entry of `resource_changes`. Its action follows from which sides are given, unless `actions` says otherwise. */
export function resourceChange(address: string, before, after, { change = {}, ...rest } = {}) {
  const [, type, name] = /([\w-]+)\.([\w-]+)(?:\[[^[]*\])?$/.exec(address)!;
  const actions = [before === null ? 'create' : after === null ? 'delete' : 'update'];
  return { address, mode: 'managed', type, name, change: { actions, before, after, ...change }, ...rest };
}

export const created = (address: string, after = {}, rest = {}) => resourceChange(address, null, after, rest);
export const destroyed = (address: string, before = {}, rest = {}) => resourceChange(address, before, null, rest);
export const kept = (address: string, values = {}, rest = {}) =>
  resourceChange(address, values, values, { change: { actions: ['no-op'] }, ...rest });

export function planOf(changes: readonly unknown[], rest = {}) {
  return { format_version: '1.2', resource_changes: changes, ...rest };
}

/** A project's result for a raw plan, redacted as in a review. */
export async function projectOf(plan, { diagnostics = [], ...rest } = {}) {
  const project = { name: 'prod', dir: 'prod', workspace: 'default', engine: 'preview', locations: {}, dependsOn: [] };
  return { ...project, ...(await publishPlan(plan, diagnostics, project)), suggestedMoves: [], hazards: [], ...rest };
}

export function reviewOf(projects: readonly unknown[], rest = {}) {
  return { verdict: { passed: true, blockers: [] }, projects, unaffected: 0, diagnostics: [], ...rest };
}
