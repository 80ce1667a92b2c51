/** The notation of `sensitive_attributes`. */
import { isJsonArray, isJsonObject, type Json } from '../../../language/values/json-text';
import { markedPaths } from '../../../language/values/marks';
import { valueAt, type Path, type PathStep } from '../../../language/values/paths';
import { SENSITIVE, type Value } from '../../../language/values/value';

/** A path is cut at a step that we cannot read, so that more is masked and never less. */
export function readSensitivePath(data: Json): Path {
  const path: PathStep[] = [];
  for (const step of isJsonArray(data) ? data : []) {
    const content = isJsonObject(step) ? step.value : undefined;
    const key = isJsonObject(content) ? content.value : content;
    if (typeof key !== 'string' && typeof key !== 'number') break;
    path.push(key);
  }
  return path;
}

export function sensitivePathsJson(value: Value): Json {
  return markedPaths(value, SENSITIVE).map((path) =>
    path.map((step, depth): Json => {
      if (valueAt(value, path.slice(0, depth))?.kind === 'object') return { type: 'get_attr', value: step };
      return { type: 'index', value: { value: step, type: typeof step } };
    }),
  );
}
