/** Turns `atlantis.yaml` into our settings, for a repository that has none and for `import-atlantis`. */
import { posix } from 'node:path';
import picomatch from 'picomatch';
import { error, type Diagnostic } from '../../language/diagnostics';
import { addTo } from '../../language/groups';
import type { SourceFile } from '../../language/source';
import { joinPath } from '../../runtime/sources/paths';
import { SourceAccessError, type SourceTree } from '../../runtime/sources/source-tree';
import { asList, asMapping, asText, workflowInputs, type Mapping } from './atlantis-workflow';
import { readYaml } from './parse';
import { projectSchema } from './schema';
import { isInRepository, projectNames, type ProjectSettings } from './settings';

export interface ImportedSettings {
  /** As a settings file would have them. They never name an engine. */
  readonly settings: { readonly ignore?: readonly string[]; readonly projects: readonly ProjectSettings[] };
  /** What did not carry over, each with the projects that it concerns, if any. */
  readonly omitted: ReadonlyMap<string, readonly string[]>;
}

interface Entry {
  readonly project: ProjectSettings;
  readonly source: Mapping;
  readonly omitted: readonly string[];
}

const CARRIED_KEYS = /^(?:version|projects|workflows|autodiscover|parallel_plan|allowed_regexp_prefixes)$/;
const CARRIED_PROJECT_KEYS =
  /^(?:name|dir|workspace|workflow|terraform_version|autoplan|depends_on|execution_order_group|apply_requirements)$/;

const INSTEAD: Readonly<Record<string, string>> = {
  automerge: "use GitHub's auto-merge with gate.require: apply",
  branch: 'apply.branches holds for all projects',
  delete_source_branch_on_merge: "use GitHub's own setting",
  parallel_apply: 'projects are applied in order',
  terraform_distribution: 'set engine to terraform or tofu',
};

/** `tree` is the repository, in which to look for the files and directories that Atlantis finds by itself. */
export function importAtlantis(file: SourceFile, tree: SourceTree): ImportedSettings | Diagnostic[] {
  const read = readYaml(file, { uniqueKeys: false });
  if (Array.isArray(read)) return read;
  const root = asMapping(read.content);
  if (root.version === undefined && root.projects === undefined) {
    const detail = 'It has neither "version" nor "projects".';
    return [error('Not an Atlantis configuration', detail, { file, start: 0, end: 0 })];
  }
  const omitted = new Map<string, string[]>(otherKeys(root, CARRIED_KEYS).map((text) => [text, []]));
  const entries = asList(root.projects).flatMap((item, index) => {
    const source = asMapping(item);
    const dir = asText(source.dir);
    const dirs = dir !== undefined && isInRepository('.', dir) ? directoriesFor(joinPath('.', dir), tree) : [];
    if (dirs.length === 0) omitted.set(`projects[${index}], whose dir is not a directory of the repository`, []);
    return dirs.map((found) => entryFor(found, source, asMapping(root.workflows), tree));
  });
  const projects = ordered(withDistinctNames(entries));
  projectNames(projects.map(({ project }) => project)).forEach((name, index) => {
    for (const text of new Set(projects[index]!.omitted)) addTo(omitted, text, name);
  });
  const ignore = asList(asMapping(root.autodiscover).ignore_paths).flatMap((glob) => asText(glob) ?? []);
  return { settings: { ignore: unlessEmpty(ignore), projects: projects.map(({ project }) => project) }, omitted };
}

function unlessEmpty<T>(items: T[]): T[] | undefined {
  return items.length > 0 ? items : undefined;
}

/** The keys that turn something on and have no equivalent. */
function otherKeys(mapping: Mapping, carried: RegExp): string[] {
  const isOn = (value: unknown): boolean => Boolean(value) && !(Array.isArray(value) && value.length === 0);
  return Object.keys(mapping)
    .filter((key) => !carried.test(key) && isOn(mapping[key]))
    .map((key) => (Object.hasOwn(INSTEAD, key) ? `${key}: ${INSTEAD[key]}` : key));
}

function directoriesFor(dir: string, tree: SourceTree): string[] {
  const { base, isGlob, glob } = picomatch.scan(dir);
  if (!isGlob) return [dir];
  const matches = picomatch(dir);
  const depth = glob.includes('**') ? 16 : glob.split('/').length;
  const search = (parent: string, levels: number): string[] => {
    const entries = unlessRefused(() => tree.list(parent)) ?? [];
    const own = matches(parent) && entries.some(({ name }) => /\.tf(?:\.json)?$/.test(name)) ? [parent] : [];
    const folders = entries.filter(({ name, kind }) => levels > 0 && kind === 'directory' && !name.startsWith('.'));
    return [...own, ...folders.flatMap(({ name }) => search(joinPath(parent, name), levels - 1))];
  };
  return search(base || '.', depth);
}

function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof SourceAccessError) return undefined;
    throw cause;
  }
}

function entryFor(dir: string, source: Mapping, workflows: Mapping, tree: SourceTree): Entry {
  const omitted = otherKeys(source, CARRIED_PROJECT_KEYS);
  const accepted = (key: 'name' | 'workspace' | 'version', value: string | undefined): string | undefined => {
    if (projectSchema.shape[key].safeParse(value).success) return value;
    omitted.push(`the ${key} "${value}", which is not valid here`);
    return undefined;
  };
  const name = accepted('name', asText(source.name)?.normalize('NFC'));
  const workspace = accepted('workspace', asText(source.workspace)) ?? 'default';
  const version = accepted('version', asText(source.terraform_version)?.replace(/^v/, ''));

  const workflow = asText(source.workflow) ?? 'default';
  const environment = { WORKSPACE: workspace, PROJECT_NAME: name ?? '', REPO_REL_DIR: dir, DIR: '.' };
  const inputs = workflowInputs(asMapping(workflows[workflow]), environment);
  omitted.push(...inputs.omitted.map((text) => `workflow ${workflow}: ${text}`));
  if (workflow !== 'default' && !Object.hasOwn(workflows, workflow)) {
    omitted.push(`workflow ${workflow}, which the server defines: add its var_files and backend_config`);
  }
  const implied = `env/${workspace}.tfvars`;
  if (inputs.hasPlanStep && unlessRefused(() => tree.kind(joinPath(dir, implied))) === 'file') {
    inputs.varFiles.push(implied);
  }
  const usable = (items: readonly string[]): string[] | undefined => {
    const inside = items.filter((item) => item.includes('=') || isInRepository(dir, item));
    if (inside.length < items.length) omitted.push(`workflow ${workflow}: a file outside the repository`);
    return unlessEmpty([...new Set(inside.map((item) => (item.includes('=') ? item : posix.normalize(item))))]);
  };

  const { enabled, when_modified: modified } = asMapping(source.autoplan);
  if (enabled === false) omitted.push('autoplan.enabled: false: an affected project is always reviewed');
  if (asList(source.apply_requirements).includes('mergeable')) {
    omitted.push('apply_requirements: mergeable: other checks hold up the merge, not the apply');
  }
  const project = {
    ...{ dir, name, workspace: workspace === 'default' ? undefined : workspace, version },
    ...{ var_files: usable(inputs.varFiles), backend_config: usable(inputs.backendConfig) },
    watch: unlessEmpty(asList(modified).flatMap((glob) => watched(dir, asText(glob)))),
  };
  return { project, source, omitted };
}

/** From the repository's root, since `watch` would also try `*.tf` there. */
function watched(dir: string, glob: string | undefined): string[] {
  const [, negation, pattern] = /^(!?)(.+)$/s.exec(glob?.trim() ?? '') ?? [];
  if (pattern === undefined) return [];
  const relative = pattern.replace(/^\/+/, '').replace(/\*\*(?=[^/*])/g, '**/*');
  return isInRepository(dir, relative) ? [negation + joinPath(dir, relative)] : [];
}

function withDistinctNames(entries: readonly Entry[]): Entry[] {
  const names = projectNames(entries.map(({ project }) => project));
  const taken = new Set<string>();
  return entries.map((entry, index) => {
    const wanted = names[index]!;
    const isShared = names.indexOf(wanted) !== names.lastIndexOf(wanted);
    const stem = isShared ? `${wanted}:${entry.project.workspace ?? 'default'}` : wanted;
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}-${count}`;
    taken.add(name);
    return name === wanted ? entry : { ...entry, project: { ...entry.project, name } };
  });
}

/** A project waits for those that it names, and for the execution order group before its own. */
function ordered(entries: readonly Entry[]): Entry[] {
  const names = projectNames(entries.map(({ project }) => project));
  const groups = entries.map(({ source }) => Number(asText(source.execution_order_group) ?? 0) || 0);
  const ascending = [...new Set(groups)].sort((a, b) => a - b);
  return entries.map((entry, index) => {
    const group = groups[index]!;
    const previous = ascending[ascending.indexOf(group) - 1];
    const named = asList(entry.source.depends_on).map(asText);
    // Atlantis goes by the groups first, so a dependency on a later group was never waited for.
    const isNamed = (other: number): boolean =>
      other !== index && groups[other]! <= group && named.some((name) => name === asText(entries[other]!.source.name));
    const required = names.filter((_, other) => groups[other] === previous || isNamed(other));
    const unknown = named.filter((name) => !entries.some(({ source }) => asText(source.name) === name));
    const omitted = [...entry.omitted, ...unknown.map((name) => `depends_on "${name}", which is not a project`)];
    return { ...entry, omitted, project: { ...entry.project, depends_on: unlessEmpty(required) } };
  });
}
