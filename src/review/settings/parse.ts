import { isAlias, isMap, isNode, isScalar, isSeq, parseDocument, type Document, type ParseOptions } from 'yaml';
import type { core } from 'zod';
import { error, type Diagnostic } from '../../language/diagnostics';
import type { SourceFile, SourceRange } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import { joinPath } from '../../runtime/sources/paths';
import { settingsJsonSchema, settingsSchema } from './schema';
import { isInRepository, projectNames, type ProjectSettings, type Settings } from './settings';
import { respelled } from './spellings';

type KeyPath = readonly PropertyKey[];

interface Fault {
  readonly title: string;
  readonly detail: string;
  readonly path: KeyPath;
  /** Whether the last key is at fault, and not its value. */
  readonly atKey?: boolean;
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
  int: 'a whole number',
};

/** Generated files repeat one anchor for hundreds of projects. */
const MAX_ALIASES = 10_000;

/** A file's content, with the document that knows its places. `convert` is given the content, and may throw. */
export function readYaml(
  file: SourceFile,
  options: ParseOptions = {},
  convert = (content: unknown): unknown => content,
): { document: Document; content: unknown } | Diagnostic[] {
  const document = parseDocument(file.text, { merge: true, prettyErrors: false, logLevel: 'error', ...options });
  const invalidYaml = (message: string, [start, end]: readonly number[]): Diagnostic[] => [
    error('Invalid YAML in the settings', `${message}.`, {
      file,
      start: start!,
      end: Math.min(end!, file.text.length),
    }),
  ];
  // Later errors mostly follow from the first.
  if (document.errors[0]) return invalidYaml(document.errors[0].message, document.errors[0].pos);
  try {
    return { document, content: convert(document.toJS({ maxAliasCount: MAX_ALIASES }) ?? {}) };
  } catch (cause) {
    return invalidYaml((cause as Error).message.split('\n')[0]!, [0, 0]);
  }
}

/** The settings, or everything that is wrong with them. */
export function parseSettings(file: SourceFile): Settings | Diagnostic[] {
  const read = readYaml(file, {}, (written) => JSON.parse(JSON.stringify(written, omitEmptySections)));
  if (Array.isArray(read)) return read;
  const { document } = read;
  const content = respelled(read.content, settingsJsonSchema());

  const located = ({ title, detail, path, atKey }: Fault): Diagnostic =>
    error(title, detail, rangeOf(document, file, path, atKey ?? false));
  const parsed = settingsSchema.safeParse(content, { reportInput: true });
  if (!parsed.success) return parsed.error.issues.flatMap(explain).map(located);
  const projects = parsed.data.projects.map((entry) => ({ ...entry, dir: joinPath(entry.dir, '.') }));
  const faults = [...pathFaults(projects), ...duplicateNames(projects)];
  return faults.length > 0 ? faults.map(located) : { ...parsed.data, projects };
}

/** A key whose content is all commented out is as good as absent. References under `assume` have dots. */
function omitEmptySections(key: string, value: unknown): unknown {
  return value === null && /^(ignore|projects|modules|limits|gate|block|apply|comment)$/.test(key) ? undefined : value;
}

function explain(issue: core.$ZodIssue): Fault[] {
  const { path } = issue;
  const name = describePath(path);
  const invalid = (detail: string): Fault[] => [{ title: 'Invalid setting', detail, path }];
  if (issue.code === 'unrecognized_keys') {
    const known = keysAt(path);
    return issue.keys.map((key) => ({
      title: 'Unknown setting',
      detail: `${describePath([...path, key])} is not a setting.${didYouMean(key, known) || ` The keys here are ${known.join(', ')}.`}`,
      path: [...path, key],
      atKey: true,
    }));
  }
  if (issue.code === 'invalid_value') {
    const values = issue.values.map(String);
    return invalid(`${name} must be one of ${values.join(', ')}.${didYouMean(String(issue.input), values)}`);
  }
  if (issue.code === 'invalid_type') {
    const expected = TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`;
    return invalid(issue.input === undefined ? `${name} is required.` : `${name} must be ${expected}.`);
  }
  return invalid(issue.code === 'invalid_format' ? `${name} ${issue.message}.` : `${name}: ${issue.message}.`);
}

function describePath(path: KeyPath): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return steps.join('').slice(1) || 'The file';
}

function keysAt(path: KeyPath): string[] {
  let schema = settingsJsonSchema();
  for (const step of path) {
    schema = (typeof step === 'number' ? schema.items : schema.properties![String(step)]) as typeof schema;
  }
  return Object.keys(schema.properties!);
}

function pathFaults(projects: readonly ProjectSettings[]): Fault[] {
  return projects.flatMap(({ dir, var_files = [], backend_config = [] }, index) => {
    const paths: [KeyPath, string][] = [
      [['dir'], '.'],
      ...var_files.map((file, i): [KeyPath, string] => [['var_files', i], file]),
      ...backend_config.map((file, i): [KeyPath, string] => [['backend_config', i], file.includes('=') ? '.' : file]),
    ];
    const escaping = paths.find(([, file]) => !isInRepository(dir, file));
    if (!escaping) return [];
    const path = ['projects', index, ...escaping[0]];
    return [{ title: 'Invalid setting', detail: `${describePath(path)} must be a path inside the repository.`, path }];
  });
}

function duplicateNames(projects: readonly ProjectSettings[]): Fault[] {
  const seen = new Set<string>();
  return projectNames(projects).flatMap((name, index) => {
    if (!seen.has(name) && seen.add(name)) return [];
    const detail = `An earlier project is also called "${name}". Give each a name of its own.`;
    return [{ title: 'Duplicate project', detail, path: ['projects', index, 'name'] }];
  });
}

/** The place of the value at `path`, or of as much of the path as the file has. */
function rangeOf(document: Document, file: SourceFile, path: KeyPath, atKey: boolean): SourceRange {
  let node: unknown = document.contents;
  for (const [index, step] of path.entries()) {
    const parent = isAlias(node) ? node.resolve(document) : node;
    const pair = isMap(parent)
      ? parent.items.find(({ key }) => isScalar(key) && String(key.value).toLowerCase() === String(step).toLowerCase())
      : undefined;
    const wantsKey = atKey && index === path.length - 1;
    const next = isSeq(parent) ? parent.items[step as number] : wantsKey ? pair?.key : pair?.value;
    if (!isNode(next)) break;
    node = next;
  }
  const [start = 0, end = 0] = isNode(node) ? (node.range ?? []) : [];
  return { file, start, end };
}
