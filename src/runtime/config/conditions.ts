import { error, type Diagnostic } from '../../language/diagnostics';
import { referencesIn } from '../../language/expressions/references';
import { readBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { argument } from './constants';
import { declarationOf } from './declarations';
import type { CheckRule } from './module';

const RULE = bodySchema({ required: ['condition', 'error_message'] });

/** Decodes those of the blocks that have the type. One that lacks an argument is left out. */
export function decodeRules(blocks: readonly AnyBlock[], type: string, diagnostics: Diagnostic[]): CheckRule[] {
  return blocks.flatMap((block) => {
    if (block.type !== type) return [];
    const content = readBody(block.body, RULE, diagnostics);
    const condition = argument(content, 'condition');
    const errorMessage = argument(content, 'error_message');
    if (condition && condition.kind !== 'invalid' && referencesIn(condition).length === 0) {
      const detail = 'The condition refers to nothing in the configuration, so it checks nothing.';
      diagnostics.push(error(`Invalid ${type} expression`, detail, condition));
      return [];
    }
    return condition && errorMessage ? { ...declarationOf(block), condition, errorMessage } : [];
  });
}
