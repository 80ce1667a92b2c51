/** Reduces a plan or a state to the facts on which Planwright and Terraform must agree. */
import { readFileSync, readdirSync } from 'node:fs';
import { join, sep } from 'node:path';

function flaggedPaths(flags, path = []) {
  if (flags === true) return [path.join('/')];
  return Object.entries(flags || {})
    .flatMap(([key, inner]) => flaggedPaths(inner, [...path, key]))
    .sort();
}

/** Leaves out what is null, false or an empty list. */
function stated(facts) {
  return Object.fromEntries(Object.entries(facts).filter(([, value]) => value && value.length !== 0));
}

function changeFacts({ actions, before = null, after = null, replace_paths, importing, ...flags }) {
  return {
    ...(before !== null && { before }),
    ...(after !== null && { after }),
    ...stated({
      actions,
      replace_paths,
      importing,
      after_unknown: flaggedPaths(flags.after_unknown),
      before_sensitive: flaggedPaths(flags.before_sensitive),
      after_sensitive: flaggedPaths(flags.after_sensitive),
    }),
  };
}

export function planFacts({ applyable, complete, resource_changes = [], output_changes = {} }) {
  const resources = resource_changes.map(({ address, deposed, change, previous_address, action_reason }) => [
    address + (deposed ? ' (deposed)' : ''),
    { ...changeFacts(change), ...stated({ previous_address, action_reason }) },
  ]);
  const outputs = Object.entries(output_changes).map(([name, change]) => [name, changeFacts(change)]);
  return { applyable, complete, resources: Object.fromEntries(resources), outputs: Object.fromEntries(outputs) };
}

function instanceFacts({ module, mode, type, name, provider, instances }) {
  const resource = [module, mode === 'data' && 'data', type, name].filter(Boolean).join('.');
  return instances.map(({ index_key, deposed, attributes, status, create_before_destroy, ...lists }) => {
    const key = index_key === undefined ? '' : `[${asciiJson(index_key)}]`;
    const sensitive = (lists.sensitive_attributes ?? []).map((path) => JSON.stringify(path)).sort();
    const facts = {
      provider,
      dependencies: (lists.dependencies ?? []).toSorted(),
      sensitive_attributes: sensitive.map((path) => JSON.parse(path)),
      ...stated({ attributes, status, create_before_destroy }),
    };
    return [resource + key + (deposed ? ' (deposed)' : ''), facts];
  });
}

function asciiJson(value) {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Of every state file beneath `dir` that holds anything, by path. */
export function stateFacts(dir) {
  const paths = readdirSync(dir, { recursive: true }).filter(
    (path) => path.endsWith('.tfstate') && !path.startsWith('.terraform'),
  );
  const states = paths.flatMap((path) => {
    const { resources = [], outputs = {} } = JSON.parse(readFileSync(join(dir, path), 'utf8') || '{}');
    const instances = resources.flatMap(instanceFacts);
    if (instances.length + Object.keys(outputs).length === 0) return [];
    return [[path.replaceAll(sep, '/'), { instances: Object.fromEntries(instances), outputs }]];
  });
  return Object.fromEntries(states);
}

/** Random ids read `<id>`, and the working directory `<dir>`. */
export function withoutIds(facts, dir) {
  const text = JSON.stringify(facts).replace(/[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g, '<id>');
  return JSON.parse(text.replaceAll(dir, '<dir>'));
}
