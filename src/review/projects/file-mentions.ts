/** The paths that a configuration file names, found without evaluating it. */
import { childrenOf } from '../../language/expressions/references';
import type { Attribute, Call, Expression } from '../../language/syntax/ast';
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
export const MENTION_HINT = /file|path|dir|source|chart|script|context|command|program|inline|"\.\.?\//i;

/** A file that does not match mentions no path that could be a configuration or variable file. */
export const CONFIGURATION_MENTION_HINT = /fileset|\.(tf|tofu|tfvars)(\.json)?\\?"/;

const FILE_FUNCTION = /^(core::)?(templatefile|file(set|exists|md5|sha\d+|base64(sha\d+)?)?)$/;

/** Arguments through which providers and remote modules are given local files: `filename`, `source_dir`, `chart`. */
const PATH_ARGUMENT = /(^|_)(file|filename|path|dir|directory|source|chart|script|context)s?$/;

/** Arguments whose words may be paths: a command line, or its parts. */
const COMMAND_ARGUMENT = /(^|_)(commands?|program|inline|interpreter|scripts)$/;

/** Marks `${path.module}` in a command line. */
const MODULE_DIR = '\u0001';

const CALLING_BLOCKS = new Set(['module', 'component', 'stack', 'removed']);

export function mentionsIn(body: AnyBody): FileMention[] {
  const found: FileMention[] = [];
  const visit = (inner: AnyBody, isModuleCall: boolean): void => {
    const { attributes, blocks } = readSchemaless(inner, []);
    for (const [name, { expression }] of attributes) {
      if (COMMAND_ARGUMENT.test(name)) found.push(...pathsInCommand(expression));
      if (!(isModuleCall && name === 'source')) collect(expression, PATH_ARGUMENT.test(name), found);
    }
    for (const block of blocks) if (block.type !== 'terraform') visit(block.body, CALLING_BLOCKS.has(block.type));
  };
  visit(body, false);
  return found;
}

/** In a variable file, the values that are paths. */
export function mentionsInValues(values: ReadonlyMap<string, Attribute>): FileMention[] {
  const found: FileMention[] = [];
  for (const [name, { expression }] of values) collect(expression, PATH_ARGUMENT.test(name), found);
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
      const plausible = isPathArgument && node === root ? /^[\w.][\w./*?{},\0-]*$/ : /^\.\.?\/\S*$/;
      if (plausible.test(mention.path)) found.push({ ...mention, path: withWildcard(mention.path) });
    }
    if (node.kind === 'template') for (const part of node.parts) handled.add(part);
    for (const child of childrenOf(node)) pending.push(child);
  }
}

function pathsInCommand(node: Expression): FileMention[] {
  if (node.kind === 'tuple') return node.items.flatMap(pathsInCommand);
  const parts = node.kind === 'template' ? node.parts : [node];
  const text = parts.map((part) => (startsInModule(part) ? MODULE_DIR : sketchText(part))).join('');
  return text.split(/[\s"'=;&|<>()@]+/).flatMap((word): FileMention[] => {
    const path = withWildcard(word.replace(MODULE_DIR, '.'));
    const isPath = /^[\w.]/.test(path) && /\/[^/]|\w\.\w+$/.test(path) && !path.includes(':');
    return isPath ? [{ from: word.startsWith(MODULE_DIR) ? 'module' : 'root', path, use: 'text' }] : [];
  });
}

/** Puts one wildcard in the place of all that is not literal in a glob. */
function withWildcard(glob: string): string {
  return glob.replace(/[*?[{\\].*[*?\]}]\/?|[*?[{\\]/s, WILDCARD);
}

function callMention({ name, args }: Call, path: Expression): FileMention {
  if (!name.endsWith('fileset')) return pathMention(path, name.endsWith('templatefile') ? 'template' : 'file');
  const dir = pathMention(path, 'glob');
  const pattern = args[1] ? sketchText(args[1]) : WILDCARD;
  return { ...dir, path: `${dir.path}/${withWildcard(pattern)}` };
}

function pathMention(expression: Expression, use: FileMention['use']): FileMention {
  return { from: startsInModule(expression) ? 'module' : 'root', path: sketchText(expression), use };
}

function startsInModule(expression: Expression): boolean {
  let first = expression;
  while (first.kind === 'group' || (first.kind === 'template' && first.parts[0])) {
    first = first.kind === 'group' ? first.inner : first.parts[0]!;
  }
  const step = first.kind === 'reference' && first.root === 'path' ? first.steps[0] : undefined;
  return step?.kind === 'attribute' && step.name === 'module';
}
