/** Strings that hold JSON or YAML, so that they can be shown by structure. */
import type { Json, JsonPlan } from '../../../runtime/plan/json-plan';
import { actionOf, allChanges } from '../../plans/actions';
import { embeddedJson } from '../../plans/embedded-json';
import { forEachLeaf } from '../../plans/values';

export type YamlReader = (text: string) => Json | undefined;

export interface DocumentPair {
  readonly encoder: 'jsonencode' | 'yamlencode';
  readonly before: Json;
  readonly after: Json;
}

const LONGEST_YAML = 256 * 1024;

/** Long numbers would be rounded, and could then look equal. */
function mayBeYaml(text: string): boolean {
  const startsLikeYaml = /^(?:(?:#.*|---)?\r?\n){0,50}(?:- )?["']?[\w./-]+["']?:\s/.test(text);
  return startsLikeYaml && text.includes('\n') && text.length <= LONGEST_YAML && !/\d{16}/.test(text);
}

/** The YAML parser is large, so it is loaded only for plans that may edit such a document. */
export async function yamlReaderFor(plans: readonly (JsonPlan | null)[]): Promise<YamlReader> {
  let isNeeded = false;
  for (const plan of plans.filter((one) => one !== null)) {
    const resources = [...allChanges(plan), ...(plan.resource_drift ?? [])].map(({ change }) => change);
    for (const change of [...resources, ...Object.values(plan.output_changes ?? {})]) {
      if (actionOf(change) === 'no-op' || !change.after) continue;
      forEachLeaf(change.before, (leaf) => void (isNeeded ||= typeof leaf === 'string' && mayBeYaml(leaf)));
    }
  }
  if (!isNeeded) return () => undefined;
  const { parseDocument } = await import('yaml');
  return (text) => {
    if (!mayBeYaml(text)) return undefined;
    try {
      const document = parseDocument(text, { logLevel: 'error' });
      if (document.errors.length + document.warnings.length > 0) return undefined;
      // By way of JSON, which has the nesting limit checked.
      return embeddedJson(JSON.stringify(document.toJS({ maxAliasCount: 0 })));
    } catch {
      return undefined;
    }
  };
}

export function documentPair(before: string, after: string, readYaml: YamlReader): DocumentPair | undefined {
  const [oldJson, newJson] = [embeddedJson(before), embeddedJson(after)];
  if (oldJson && newJson) return { encoder: 'jsonencode', before: oldJson, after: newJson };
  // The structure has no comments, and an edit to one, such as `#cloud-config`, has to show.
  const comments = (text: string): string => (text.match(/#.*/g) ?? []).join('\n');
  if (comments(before) !== comments(after)) return undefined;
  const [oldYaml, newYaml] = [readYaml(before), readYaml(after)];
  return oldYaml && newYaml ? { encoder: 'yamlencode', before: oldYaml, after: newYaml } : undefined;
}
