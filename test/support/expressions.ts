import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { error, type Diagnostic } from '../../src/language/diagnostics';
import { evaluateAsync } from '../../src/language/expressions/evaluate';
import type { Scope } from '../../src/language/expressions/scope';
import type { FileAccess, FunctionMode } from '../../src/language/functions/environment';
import { createFunctions } from '../../src/language/functions/table';
import { terraformProviderFunctions } from '../../src/language/functions/terraform-provider';
import { parseExpression } from '../../src/language/syntax/parse';
import type { Value } from '../../src/language/values/value';

export const CASES_DIR = join(import.meta.dirname, '../conformance/expressions');
export const NOW = Date.UTC(2030, 0, 31, 12);

export function filesIn(dir: string, home?: string): FileAccess {
  const kind = (path: string) => {
    try {
      return statSync(resolve(dir, path)).isDirectory() ? 'directory' : 'file';
    } catch {
      return undefined;
    }
  };
  return {
    kind,
    read: (path) => (kind(path) === 'file' ? readFileSync(resolve(dir, path)) : undefined),
    list: (path) =>
      kind(path) === 'directory'
        ? readdirSync(resolve(dir, path)).map((name) => ({ name, kind: kind(`${path}/${name}`) ?? 'other' }))
        : undefined,
    absolute: (path) => resolve(dir, path),
    displayName: (path) => path,
    home,
  };
}

export interface Setting {
  mode?: FunctionMode;
  files?: FileAccess;
  /** What each root name stands for. */
  variables?: Record<string, Value>;
}

export function functionsFor({ mode = 'plan', files = filesIn(CASES_DIR) }: Setting = {}) {
  const provided = new Map(
    Array.from(terraformProviderFunctions(), ([name, fn]) => [`provider::terraform::${name}`, fn]),
  );
  const providers = { get: (name: string) => provided.get(name), names: () => provided.keys() };
  return createFunctions({ mode, files, now: () => NOW, planTime: NOW - 1000 }, providers);
}

/** Parses and evaluates an expression with every built-in function in scope. */
export async function evaluateText(
  text: string,
  setting: Setting = {},
): Promise<{ value?: Value; diagnostics: Diagnostic[] }> {
  const { expression, diagnostics } = parseExpression({ name: 'expression.tf', text });
  if (diagnostics.length > 0) return { diagnostics };
  const variables = new Map(Object.entries(setting.variables ?? {}));
  const scope: Scope = {
    resolve(reference) {
      const value = variables.get(reference.root);
      return value ? { value, stepsUsed: 0 } : error('Invalid reference', `There is no ${reference.root}.`, reference);
    },
    functions: functionsFor(setting),
  };
  const value = await evaluateAsync(expression, scope, diagnostics);
  return diagnostics.length > 0 ? { diagnostics } : { value, diagnostics };
}
