/** The paths that a configuration file names, found without evaluating it. */
import { childrenOf } from '../../language/expressions/references';
import type { Call, Expression } from '../../language/syntax/ast';
import { readSchemaless } from '../../language/syntax/body';
import type { AnyBody } from '../../language/syntax/body-schema';
import { sketchText, WILDCARD } from './outline';

export interface FileMention {
  /** Terraform resolves a bare relative path from the root module, not from the module that holds it. */
  readonly from: 'module' | 'root';
  /** With a wildcard for each part that is computed. */
  readonly path: string;
  /** `template` files can read others in turn; `glob` is a `fileset`; `text` is a string that looks like a path. */
  readonly use: 'file' | 'template' | 'glob' | 'text';
}

/** A file that does not match mentions no path. */
export const MENTION_HINT = /file|path|dir|source|chart|script|context|"\.\.?\//i;

/** A file that does not match mentions no path that could be a configuration or variable file. */
export const CONFIGURATION_MENTION_HINT = /fileset|\.(tf|tofu|tfvars)(\.json)?\\?"/;

const FILE_FUNCTION = /^(core::)?(templatefile|file(set|exists|md5|sha\d+|base64(sha\d+)?)?)$/;

/** Arguments through which providers and remote modules are given local files: `filename`, `source_dir`, `chart`. */
const PATH_ARGUMENT = /(^|_)(file|filename|path|dir|directory|source|chart|script|context)s?$/;

const CALLING_BLOCKS = new Set(['module', 'component', 'stack', 'removed']);

export function mentionsIn(body: AnyBody): FileMention[] {
  const found: FileMention[] = [];
  const visit = (inner: AnyBody, isModuleCall: boolean): void => {
    const { attributes, blocks } = readSchemaless(inner, []);
    for (const [name, { expression }] of attributes) {
      if (!(isModuleCall && name === 'source')) collect(expression, PATH_ARGUMENT.test(name), found);
    }
    for (const block of blocks) if (block.type !== 'terraform') visit(block.body, CALLING_BLOCKS.has(block.type));
  };
  visit(body, false);
  return found;
}

function collect(root: Expression, isPathArgument: boolean, found: FileMention[]): void {
  const handled = new Set<Expression>();
  const pending = [root];
  for (let node; (node = pending.pop());) {
    if (node.kind === 'call' && FILE_FUNCTION.test(node.name) && node.args[0]) {
      found.push(callMention(node, node.args[0]));
      handled.add(node.args[0]);
    } else if ((node.kind === 'template' || node.kind === 'literal') && !handled.has(node)) {
      const mention = pathMention(node, 'text');
      const plausible = isPathArgument && node === root ? /^[\w.][\w./\0-]*$/ : /^\.\.?\/\S*$/;
      if (plausible.test(mention.path)) found.push(mention);
    }
    if (node.kind === 'template') for (const part of node.parts) handled.add(part);
    for (const child of childrenOf(node)) pending.push(child);
  }
}

function callMention({ name, args }: Call, path: Expression): FileMention {
  if (!name.endsWith('fileset')) return pathMention(path, name.endsWith('templatefile') ? 'template' : 'file');
  const dir = pathMention(path, 'glob');
  const pattern = args[1] ? sketchText(args[1]) : WILDCARD;
  return { ...dir, path: `${dir.path}/${pattern.replace(/[*?[{\\].*[*?\]}]\/?|[*?[{\\]/s, WILDCARD)}` };
}

function pathMention(expression: Expression, use: FileMention['use']): FileMention {
  let first = expression;
  while (first.kind === 'group' || (first.kind === 'template' && first.parts[0])) {
    first = first.kind === 'group' ? first.inner : first.parts[0]!;
  }
  const step = first.kind === 'reference' && first.root === 'path' ? first.steps[0] : undefined;
  const from = step?.kind === 'attribute' && step.name === 'module' ? 'module' : 'root';
  return { from, path: sketchText(expression), use };
}
