/** Which state a Terragrunt unit has. */
import { lineAt, type SourceRange } from '../../language/source';
import { termText } from '../../language/values/print';
import { isMapping, type Value } from '../../language/values/value';
import { isConfigurationFile, parseSource } from '../../runtime/config/files';
import type { Json } from '../../runtime/plan/json-plan';
import { joinPath } from '../../runtime/sources/paths';
import { entriesOf, knownText, memberOf } from '../../runtime/terragrunt/config/values';
import { markTerms, TERM_MARK } from '../../runtime/terragrunt/module/generated-text';
import { pathInTree } from '../../runtime/terragrunt/overlay-tree';
import type { GeneratedFile } from '../../runtime/terragrunt/unit';
import type { SourceLocation } from '../result';
import type { Layout } from './layout';
import { outlineOf, type Backend } from './outline';
import { backendSettings } from './state-identity';
import type { UnitOutline } from './terragrunt-survey';

/** How a backend logs in. A project is plain data that is passed around, so these are not kept. */
const CREDENTIAL = /secret_key|access_key|password|token|credentials|encryption_key|customer_key|client_|assume_role/;

/**
 * From its `remote_state`, a generated `backend` block or its module's, and `-backend-config`. A term is written as its
 * source text, so that equal settings compare equal.
 */
export function unitBackend({ unit, filesDir, moduleDir }: UnitOutline, layout: Layout): Backend | undefined {
  const declared =
    unit.generated.map(generatedBackend).findLast(Boolean) ??
    [filesDir, moduleDir].map((dir) => (dir === undefined ? undefined : layout.outline(dir).backend)).find(Boolean);
  const remote = unit.remoteState;
  const type = textOf(memberOf(remote?.value, 'backend')) ?? declared?.type;
  if (type === undefined) return undefined;
  const { tree } = layout.revision;
  const config = memberOf(remote?.value, 'config');
  const settings = [
    ...Object.entries(declared?.settings ?? {}),
    ...(config?.kind === 'unknown' ? [['key', termText(config)] as const] : Object.entries(settingsOf(config))),
    ...unit.arguments.backendConfig.flatMap((item) =>
      backendSettings(item.includes('=') ? item : pathInTree(tree, unit.dir, item), layout),
    ),
  ];
  // A state in the repository is named from its root, so that the name is the same wherever the repository lies.
  const root = `${tree.absolute('.')}/`;
  const portable = (value: Json): Json =>
    typeof value === 'string' && value.startsWith(root) ? joinPath('/', pathInTree(tree, '.', value)) : value;
  return {
    type,
    settings: Object.fromEntries(
      settings.filter(([name]) => !CREDENTIAL.test(name)).map(([name, value]) => [name, portable(value)]),
    ),
    location: remote ? locationOf(remote.range) : declared?.location,
  };
}

export function locationOf({ file, start, end }: SourceRange): SourceLocation {
  return {
    path: file.name,
    line: lineAt(file, start),
    endLine: lineAt(file, Math.max(start, end - 1)),
    revision: 'head',
  };
}

function textOf(value: Value | undefined): string | undefined {
  if (value?.marks) return '(sensitive value)';
  return value?.kind === 'unknown' ? termText(value) : knownText(value);
}

function settingsOf(config: Value | undefined): Record<string, Json> {
  return Object.fromEntries(
    entriesOf(config).flatMap(([name, value]) => {
      const setting = isMapping(value) ? settingsOf(value) : textOf(value);
      return setting === undefined ? [] : [[name, setting]];
    }),
  );
}

function generatedBackend({ path, contents, range }: GeneratedFile): Backend | undefined {
  if (!contents || !isConfigurationFile(path.replace(/^.*\//, ''))) return undefined;
  const { text, terms } = markTerms(contents);
  const backend = /\b(backend|cloud)\b/.test(text)
    ? outlineOf(parseSource({ name: path, text }).body).backend
    : undefined;
  if (!backend) return undefined;
  const withTerms = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? value.replace(TERM_MARK, (mark) => textOf(terms.get(mark)) ?? mark) : value;
  const settings = JSON.parse(JSON.stringify(backend.settings), withTerms) as Backend['settings'];
  return { type: backend.type, settings, location: locationOf(range) };
}
