/** Turns the contents of a `generate` block into a file, although parts of them may be terms. */
import { hash } from 'node:crypto';
import { hasErrors } from '../../../language/diagnostics';
import { childrenOf } from '../../../language/expressions/references';
import { joinText } from '../../../language/expressions/templates';
import type { Body, Expression } from '../../../language/syntax/ast';
import { parseFile } from '../../../language/syntax/parse';
import { fingerprint } from '../../../language/values/term';
import { DYNAMIC } from '../../../language/values/types';
import { UNREFINED, unknownValue, withMarks, type Value } from '../../../language/values/value';
import { choiceIn } from '../config/values';

export interface MarkedText {
  /** With a name in place of each term, which changes when the term does. */
  readonly text: string;
  readonly terms: ReadonlyMap<string, Value>;
}

export interface GeneratedCode {
  readonly text: string;
  /** The values of the input variables that the text reads in place of terms. */
  readonly variables: ReadonlyMap<string, Value>;
  /** The terms that stand for code, such as whole blocks, which the text lacks or has only one choice of. */
  readonly unread: readonly Value[];
}

export const TERM_MARK = /terragrunt_term_[0-9a-f]{12}/g;
const LINE_OF_MARKS = new RegExp(`^[ \\t]*(?:${TERM_MARK.source}[ \\t]*)+$`, 'gm');

/** Where Terraform takes only constants, a mark stays as text. */
const CONSTANT_BLOCKS = new Set(['terraform', 'variable']);
const CONSTANT_ARGUMENTS = new Map([
  ['module', ['source', 'version']],
  ['provider', ['alias', 'version']],
]);

function partsOf(text: Value): readonly Value[] {
  return text.kind === 'unknown' && text.term?.kind === 'template' ? text.term.operands : [text];
}

export function markTerms(contents: Value): MarkedText {
  const terms = new Map<string, Value>();
  const texts = partsOf(contents).map((part) => {
    if (part.kind === 'string') return part.value;
    const mark = `terragrunt_term_${hash('sha256', fingerprint(part)).slice(0, 12)}`;
    terms.set(mark, part);
    return mark;
  });
  return { text: texts.join(''), terms };
}

/** For a file in Terraform's native syntax. */
export function generatedCode(contents: Value): GeneratedCode {
  const choices = partsOf(contents).filter(choosesLines);
  const { text: marked, terms } = markTerms(choices.length > 0 ? withLinesChosen(contents) : contents);
  if (terms.size === 0) return { text: marked, variables: new Map(), unread: choices };
  for (const text of new Set([marked, marked.replace(LINE_OF_MARKS, '')])) {
    const { body, diagnostics } = parseFile({ name: '', text });
    const dropped = [...terms].filter(([mark]) => !text.includes(mark)).map(([, term]) => term);
    if (!hasErrors(diagnostics)) return { ...withVariables(text, body, terms), unread: [...choices, ...dropped] };
  }
  return { text: '', variables: new Map(), unread: [contents] };
}

/** As a `%{ if }` around blocks does. */
function choosesLines(part: Value): boolean {
  const parts = choiceIn(part)?.branches.flatMap(partsOf) ?? [];
  return parts.some((inner) => (inner.kind === 'string' ? inner.value.includes('\n') : choosesLines(inner)));
}

function withLinesChosen(text: Value): Value {
  return joinText(
    partsOf(text).map((part) => {
      const choice = choosesLines(part) ? choiceIn(part) : undefined;
      return choice ? withLinesChosen(choice.branches[guess(choice.condition) ? 0 : 1]) : part;
    }),
  );
}

/** Takes each term to equal nothing that it is compared with, so that the choices in one file agree with each other. */
function guess(condition: Value): boolean {
  const term = condition.kind === 'unknown' ? condition.term : undefined;
  if (term?.kind !== 'operator') return condition.kind === 'bool' && condition.value;
  if (term.name === '&&') return term.operands.every(guess);
  if (term.name === '||') return term.operands.some(guess);
  return term.name === '!' ? !guess(term.operands[0]!) : term.name === '!=';
}

function withVariables(text: string, body: Body, terms: MarkedText['terms']): Omit<GeneratedCode, 'unread'> {
  const nodes = expressionsIn(body, []);
  const keys = new Set(nodes.flatMap((node) => (node.kind === 'object' ? node.items.map(({ key }) => key.start) : [])));
  const variables = new Map<string, Value>();
  const variable = (name: string, value: Value): string => (variables.set(name, value), `var.${name}`);
  const replaced = text.replace(TERM_MARK, (mark, at: number) => {
    const term = terms.get(mark);
    const around = nodes.filter(({ start, end }) => start <= at && at < end);
    if (!term) return mark;
    if (keys.has(at) || around.some((node) => node.kind === 'reference' && node.root === mark)) {
      return `(${variable(`${mark}_code`, asCode(term))})`;
    }
    return around.some(({ kind }) => kind === 'literal' || kind === 'template') ? `\${${variable(mark, term)}}` : mark;
  });
  return { text: replaced, variables };
}

/** The value that a term's text has when it is read as an expression. */
export function asCode(text: Value): Value {
  if (text.kind !== 'unknown' || !text.term) return text;
  const { term, marks } = text;
  const isEncoded = term.kind === 'call' && term.name === 'jsonencode';
  return withMarks(isEncoded ? term.operands[0]! : unknownValue(DYNAMIC, UNREFINED, term), marks);
}

function expressionsIn({ attributes, blocks }: Body, constants: readonly string[]): Expression[] {
  const nodes = attributes.filter(({ name }) => !constants.includes(name)).map(({ expression }) => expression);
  for (const node of nodes) nodes.push(...childrenOf(node));
  const open = blocks.filter(({ type }) => !CONSTANT_BLOCKS.has(type));
  return [...nodes, ...open.flatMap(({ type, body }) => expressionsIn(body, CONSTANT_ARGUMENTS.get(type) ?? []))];
}
