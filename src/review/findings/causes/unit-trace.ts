/** What the names in a Terragrunt unit's files stand for. */
import type { Body } from '../../../language/syntax/ast';
import type { ExpressionTrace, Namespace, Origins } from './expression-trace';
import { ANY, pathKey, type ValuePath } from './value-paths';

/**
 * Which file an `include` or a `read_terragrunt_config` names takes evaluation to tell. It is one of those that the
 * unit read, so each of them is asked for the name.
 */
export class UnitTrace {
  constructor(
    private readonly trace: ExpressionTrace,
    private readonly files: readonly Body[],
  ) {}

  /** `path` starts with the input's name. */
  input(path: ValuePath, found: Origins): void {
    for (const file of this.files) this.section(file, ['inputs', ...path], found);
  }

  /** `path` starts with `locals` or an attribute such as `inputs`. */
  private section(file: Body, path: ValuePath, outer: Origins): void {
    this.trace.once(`${file.file.name} ${pathKey(path)}`, outer, (found) => {
      const isLocal = path[0] === 'locals';
      const attributes = isLocal
        ? file.blocks.flatMap(({ type, body }) => (type === 'locals' ? body.attributes : []))
        : file.attributes;
      const [wanted = ANY, ...rest] = path.slice(isLocal ? 1 : 0);
      for (const { name, expression } of attributes) {
        if (wanted === ANY || wanted === name) this.trace.value(expression, rest, this.namesIn(file), found);
      }
    });
  }

  private namesIn(file: Body): Namespace {
    const inOthers = (path: ValuePath, found: Origins): void => {
      for (const other of this.files) if (other !== file) this.section(other, path, found);
    };
    return {
      follow: (root, path, found) => {
        if (root === 'local') this.section(file, ['locals', ...path], found);
        // An include with no label is named by the word alone.
        if (root === 'include') inOthers(path[0] === 'locals' || path[0] === 'inputs' ? path : path.slice(1), found);
        if (root === 'dependency' && path[1] === 'outputs' && typeof path[2] === 'string')
          found.add(`output.${path[2]}`);
        if (root === 'values') inOthers(path, found);
      },
      constant: () => undefined,
      call: (name, path, found) => {
        if (name === 'read_terragrunt_config') inOthers(path.length > 0 ? path : ['locals'], found);
      },
    };
  }
}
