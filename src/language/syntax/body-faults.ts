/** The ways in which a body can differ from its schema. */
import { error, type Diagnostic } from '../diagnostics';
import { spanning, type SourceRange } from '../source';
import { didYouMean } from '../suggestions';
import { countOf } from '../text';
import type { Attribute, Block } from './ast';
import type { AnyBlock, AnyBody, BodySchema, Content } from './body-schema';

export function nameRange({ file, start, name }: Attribute): SourceRange {
  const quotes = file.text[start] === '"' ? 2 : 0;
  return { file, start, end: start + name.length + quotes };
}

export function typeRange({ header, type }: AnyBlock): SourceRange {
  return { file: header.file, start: header.start, end: Math.min(header.end, header.start + type.length) };
}

/** Where something that is absent gets reported: the opening brace, but in JSON the closing one. */
export function absenceRange(body: AnyBody): SourceRange {
  if ('override' in body) return absenceRange(body.base);
  const start = 'properties' in body ? body.end - 1 : body.start;
  return { file: body.file, start, end: Math.min(start + 1, body.end) };
}

export function missingArgument(name: string, body: AnyBody): Diagnostic {
  return error('Missing required argument', `The argument "${name}" must be set here.`, absenceRange(body));
}

export function unexpectedBlock(block: Block): Diagnostic {
  const detail = `Only arguments are allowed here. To set one, write ${block.type} = { ... }.`;
  return error(`Unexpected "${block.type}" block`, detail, typeRange(block));
}

export function hasExpectedLabels(block: Block, names: readonly string[], diagnostics: Diagnostic[]): boolean {
  const { type, labels } = block;
  if (labels.length === names.length) return true;
  const expected = names.length === 0 ? 'no labels' : `${countOf(names.length, 'label')}: ${names.join(', ')}`;
  const detail = `Each ${type} block takes ${expected}.`;
  const extra = labels[names.length];
  diagnostics.push(
    extra
      ? error(`Extraneous label for ${type}`, detail, spanning(extra, extra))
      : error(`Missing ${names[labels.length]} for ${type}`, detail, absenceRange(block.body)),
  );
  return false;
}

/** Reports all that is in `rest`, suggesting names of the schema that `content` has not used. */
export function reportLeftovers(rest: AnyBody, schema: BodySchema, content: Content, diagnostics: Diagnostic[]): void {
  const unset = (): string[] => [...schema.attributes].filter((name) => !content.attributes.has(name));
  if ('override' in rest) {
    reportLeftovers(rest.base, schema, content, diagnostics);
    reportLeftovers(rest.override, schema, content, diagnostics);
  } else if ('properties' in rest) {
    for (const { key } of rest.properties) {
      const hint = didYouMean(key.text, [...unset(), ...schema.blocks.keys()]);
      const detail = `There is no argument or block type "${key.text}" here.${hint}`;
      diagnostics.push(error('Extraneous JSON object property', detail, key));
    }
  } else {
    for (const attribute of rest.attributes) {
      const { name } = attribute;
      const hint = schema.blocks.has(name) ? ' It is a block type: leave out the "=".' : didYouMean(name, unset());
      diagnostics.push(
        error('Unsupported argument', `There is no argument "${name}" here.${hint}`, nameRange(attribute)),
      );
    }
    for (const block of rest.blocks) {
      const { type } = block;
      const hint = schema.attributes.has(type)
        ? ' It is an argument: set it with "=".'
        : didYouMean(type, schema.blocks.keys());
      diagnostics.push(
        error('Unsupported block type', `There is no block type "${type}" here.${hint}`, typeRange(block)),
      );
    }
  }
}
