/** The `unit` and `stack` blocks of a `terragrunt.stack.hcl`. */
import { error, type Diagnostic } from '../../language/diagnostics';
import type { Binding } from '../../language/expressions/scope';
import type { SourceRange } from '../../language/source';
import type { Reference } from '../../language/syntax/ast';
import { objectValue, stringValue, type Value } from '../../language/values/value';
import { freeTerm } from '../eval/symbols';
import { isWithin, joinPath } from '../sources/paths';
import type { Autoinclude, Configuration } from './config/configuration';
import { blockIn, type Declarations } from './config/declarations';
import type { FileScope } from './config/file-scope';
import { knownBool, knownText } from './config/values';
import { STACK_DIR } from './files';
import { pathInTree } from './overlay-tree';
import type { Source } from './source';

/** A directory that a stack generates by copying another. */
export interface StackMember {
  readonly kind: 'unit' | 'stack';
  readonly name: string;
  readonly dir: string;
  readonly range: SourceRange;
  readonly source: Source;
  readonly values?: Value;
  readonly autoinclude?: Autoinclude;
  /** The block as one value, for when what it copies cannot be had. */
  readonly declared: Value;
  readonly skipsValidation: boolean;
  /** Why what it generates cannot be told, whatever its source holds. */
  readonly obstacle?: string;
}

interface MemberBlock {
  readonly kind: StackMember['kind'];
  readonly name: string;
  readonly block: Declarations;
  readonly scope: FileScope;
}

/** Faults go to the configuration's findings. May throw `Suspension`. */
export function readMembers(config: Configuration): StackMember[] {
  const { tree, findings } = config.evaluation;
  const blocks = new Map<string, MemberBlock>();
  for (const { scope } of config.layers()) {
    scope.section('locals');
    for (const kind of ['unit', 'stack'] as const) {
      for (const [name, block] of scope.declarations.blocks.get(kind) ?? []) {
        blocks.set(`${kind} ${name}`, { kind, name, block, scope });
      }
    }
  }
  const dirOf = ({ name, block, scope }: MemberBlock): string => {
    const isBeside = knownBool(scope.argument(block, 'no_dot_terragrunt_stack')) === true;
    const path = knownText(scope.argument(block, 'path')) ?? name;
    return pathInTree(tree, isBeside ? config.dir : joinPath(config.dir, STACK_DIR), path);
  };
  const resolveMember = ({ root }: Reference): Binding | undefined => {
    if (root !== 'unit' && root !== 'stack') return undefined;
    const paths = [...blocks.values()]
      .filter(({ kind }) => kind === root)
      .map((member) => [member.name, objectValue([['path', stringValue(tree.absolute(dirOf(member)))]])] as const);
    return { value: objectValue(paths), stepsUsed: 0 };
  };

  const taken = new Set<string>();
  return [...blocks.values()].flatMap((member) => {
    const { kind, block, scope } = member;
    if (knownBool(scope.argument(block, 'enabled')) === false || !block.attributes.has('source')) return [];
    const dir = blockIn(block, 'expansion') ? joinPath(config.dir, `${STACK_DIR}/${member.name}`) : dirOf(member);
    if (!taken.has(dir) && dir !== config.dir && isWithin(dir, config.dir) && !dir.startsWith('..')) {
      taken.add(dir);
      return [readMember(member, dir, resolveMember, findings.diagnostics)];
    }
    const detail = "Each unit and stack needs a directory of its own, beneath the stack file's.";
    findings.diagnostics.push(error(`Invalid ${kind} path`, detail, block.attributes.get('path')?.expression));
    return [];
  });
}

function readMember(
  { kind, name, block, scope: outer }: MemberBlock,
  dir: string,
  resolveMember: (reference: Reference) => Binding | undefined,
  diagnostics: Diagnostic[],
): StackMember {
  const expansion = blockIn(block, 'expansion');
  const later = ['dependency', ...(expansion ? ['each', 'count'] : [])];
  const scope = outer.nested(block, (reference) => {
    const { root } = reference;
    return later.includes(root) ? { value: freeTerm(root, root), stepsUsed: 0 } : resolveMember(reference);
  });
  const values = scope.argument(block, 'values');
  const range = block.attributes.get('source')!.expression;
  if (values && values.kind !== 'unknown' && values.kind !== 'object' && values.kind !== 'map') {
    diagnostics.push(error('Invalid values', 'The values must be a map or an object.', block.attributes.get('values')));
  }
  const included = blockIn(block, 'autoinclude');
  const inner = Array.from(block.blocks.keys(), (type) => [type, scope.section(type)!] as const);
  return {
    kind,
    name,
    dir,
    range: block.range,
    source: { address: scope.argument(block, 'source') ?? stringValue(''), range },
    values,
    autoinclude:
      included &&
      ((resolveDependency, faults) =>
        outer.nested(
          included,
          (reference) => (reference.root === 'dependency' ? resolveDependency(reference) : resolveMember(reference)),
          faults,
        )),
    declared: objectValue([...(values ? [['values', values] as const] : []), ...inner]),
    skipsValidation: ['no_validation', 'no_dot_terragrunt_stack'].some((flag) =>
      knownBool(scope.argument(block, flag)),
    ),
    obstacle: expansion && 'Planwright does not follow an expansion block.',
  };
}
