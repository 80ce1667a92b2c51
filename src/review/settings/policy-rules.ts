/** Reads the policy file. Its expressions are checked here and evaluated later, against each plan. */
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import { callsIn, referencesIn } from '../../language/expressions/references';
import { SPECIAL_FORMS } from '../../language/expressions/special-forms';
import { withoutCoreNamespace } from '../../language/functions/call';
import { pureFunctions } from '../../language/functions/pure';
import type { SourceFile } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import type { Expression } from '../../language/syntax/ast';
import { readBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { parseFile } from '../../language/syntax/parse';
import { isSequence } from '../../language/values/value';
import { argument, constantString, requiredArgument } from '../../runtime/config/constants';

const ACTIONS = ['create', 'update', 'replace', 'delete', 'import', 'move', 'forget'] as const;
const SEVERITIES = ['error', 'warning'] as const;

export type RuleAction = (typeof ACTIONS)[number];

export interface Rule {
  readonly name: string;
  /** Globs of resource types. */
  readonly types: readonly string[];
  readonly actions: readonly RuleAction[];
  readonly condition: Expression;
  readonly errorMessage: Expression;
  readonly severity: (typeof SEVERITIES)[number];
}

const IN_SCOPE: ReadonlyMap<string, readonly string[]> = new Map([
  ['change', ['address', 'type', 'action', 'before', 'after']],
  ['project', ['name', 'dir', 'workspace']],
]);

const FILE = bodySchema({ blocks: { rule: ['name'] } });
const RULE = bodySchema({ required: ['condition', 'error_message'], optional: ['types', 'actions', 'severity'] });

/** Use the rules only if there are no errors. */
export function parsePolicy(file: SourceFile): { rules: Rule[]; diagnostics: Diagnostic[] } {
  const { body, diagnostics } = parseFile(file);
  if (hasErrors(diagnostics)) return { rules: [], diagnostics };
  const names = new Set<string>();
  const rules = readBody(body, FILE, diagnostics).blocks.map((block) => {
    const rule = readRule(block, diagnostics);
    if (names.has(rule.name)) {
      diagnostics.push(error('Duplicate rule', `An earlier rule is also called "${rule.name}".`, block.header));
    }
    names.add(rule.name);
    return rule;
  });
  return { rules, diagnostics };
}

function readRule(block: AnyBlock, diagnostics: Diagnostic[]): Rule {
  const content = readBody(block.body, RULE, diagnostics);
  const [types, actions, severity] = ['types', 'actions', 'severity'].map((name) => argument(content, name));
  const checked = (name: string): Expression => {
    const expression = requiredArgument(content, name, block);
    diagnostics.push(...unknownNames(expression));
    return expression;
  };
  const level = constantString(severity, diagnostics);
  return {
    name: block.labels[0]!.text,
    types: types ? wordList(types, diagnostics) : ['*'],
    actions: actions
      ? wordList(actions, diagnostics).map((word) => choice(word, ACTIONS, actions, diagnostics))
      : ['create', 'update', 'replace'],
    condition: checked('condition'),
    errorMessage: checked('error_message'),
    severity: level === undefined ? 'error' : choice(level, SEVERITIES, severity!, diagnostics),
  };
}

/** An empty list would make a rule that checks nothing. */
function wordList(expression: Expression, diagnostics: Diagnostic[]): string[] {
  const list = evaluateConstant(expression, diagnostics);
  const items = isSequence(list) ? list.items : [];
  const words = items.flatMap((item) => (item.kind === 'string' && item.value.trim() ? [item.value.trim()] : []));
  const hasFailed = [list, ...items].some(({ kind }) => kind === 'unknown');
  if (!hasFailed && (words.length === 0 || words.length < items.length)) {
    diagnostics.push(error('Unsuitable value type', 'A list of one or more strings is needed here.', expression));
  }
  return words;
}

function choice<Word extends string>(
  written: string,
  words: readonly [Word, ...Word[]],
  expression: Expression,
  diagnostics: Diagnostic[],
): Word {
  const word = words.find((candidate) => candidate === written.trim().toLowerCase());
  const detail = `"${written}" is not one of ${words.join(', ')}.${didYouMean(written, words)}`;
  if (!word) diagnostics.push(error('Invalid rule', detail, expression));
  return word ?? words[0];
}

function unknownNames(expression: Expression): Diagnostic[] {
  const functions = pureFunctions();
  const references = referencesIn(expression).flatMap((reference) => {
    const { root, steps } = reference;
    const members = IN_SCOPE.get(root);
    const name = steps[0]?.kind === 'attribute' ? steps[0].name : undefined;
    if (members && (name === undefined || members.includes(name))) return [];
    const detail = members
      ? `${root} has ${members.join(', ')}, and no "${name}".${didYouMean(name!, members)}`
      : `A rule can refer only to change and project.${didYouMean(root, IN_SCOPE.keys())}`;
    return [error('Invalid reference', detail, reference)];
  });
  const calls = callsIn(expression).flatMap((call) => {
    if (SPECIAL_FORMS.has(withoutCoreNamespace(call.name)) || functions.get(call.name)) return [];
    const detail = `A rule can call only functions that read no file, clock or provider, and "${call.name}" is not one.`;
    return [error('Call to unknown function', detail + didYouMean(call.name, functions.names()), call)];
  });
  return [...references, ...calls];
}
