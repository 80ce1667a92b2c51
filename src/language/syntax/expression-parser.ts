import { LimitExceeded } from '../limits';
import { Num } from '../values/number';
import { FALSE, NULL, TRUE, numberValue, stringValue, type Value } from '../values/value';
import type { BinaryOperator, Expression, ObjectConstructor, StaticStep, Step } from './ast';
import type { Scanner, Token } from './scanner';
import { TemplateParser, type EmbeddedGrammar, type LoopHeader } from './template-parser';

const PRECEDENCE = new Map<Token, number>(
  ([['||'], ['&&'], ['==', '!='], ['<', '<=', '>', '>='], ['+', '-'], ['*', '/', '%']] as const).flatMap(
    (level, index) => level.map((operator) => [operator, index + 1] as const),
  ),
);

const KEYWORDS = new Map<string, Value>([
  ['true', TRUE],
  ['false', FALSE],
  ['null', NULL],
]);

const INVALID_FOR = "Invalid 'for' expression";

/** Recursive descent. Each method starts at its first token, and leaves the scanner at the one after its last. */
export class ExpressionParser implements EmbeddedGrammar {
  readonly templates: TemplateParser;

  constructor(private readonly scanner: Scanner) {
    this.templates = new TemplateParser(scanner, this);
  }

  /** operation [ "?" expression ":" expression ] */
  expression(): Expression {
    const { scanner } = this;
    scanner.descend();
    let result = this.operation(1);
    if (scanner.accept('?')) {
      const whenTrue = this.expression();
      if (!scanner.accept(':')) {
        scanner.fail(
          'Missing false expression in conditional',
          'A conditional needs a colon and a second result: condition ? a : b.',
        );
      }
      const whenFalse = this.expression();
      result = {
        kind: 'conditional',
        file: result.file,
        start: result.start,
        end: whenFalse.end,
        condition: result,
        whenTrue,
        whenFalse,
      };
    }
    scanner.depth--;
    return result;
  }

  /** "for" name [ "," name ] "in" expression */
  loopHeader(): LoopHeader {
    const { scanner } = this;
    scanner.advance();
    const name = (): string =>
      scanner.at('name')
        ? scanner.take()
        : scanner.fail(INVALID_FOR, 'A variable name must come here. To use "for" as a key, quote it.');
    const first = name();
    const second = scanner.accept(',') ? name() : undefined;
    if (!scanner.atKeyword('in')) scanner.fail(INVALID_FOR, 'The keyword "in" must follow the variable names.');
    scanner.advance();
    return { keyName: second && first, valueName: second ?? first, collection: this.expression() };
  }

  /** operand { operator operand }, for operators that bind at least as tightly as `lowest` */
  private operation(lowest: number): Expression {
    const { scanner } = this;
    let left = this.operand();
    for (let precedence; (precedence = PRECEDENCE.get(scanner.token) ?? 0) >= lowest;) {
      const operator = scanner.token as BinaryOperator;
      scanner.advance();
      const right = this.operation(precedence + 1);
      left = { kind: 'binary', file: left.file, start: left.start, end: right.end, operator, left, right };
    }
    return left;
  }

  /** ( "!" | "-" ) operand | term { step } */
  private operand(): Expression {
    const { scanner } = this;
    const { file, start, token } = scanner;
    if (token === '!' || token === '-') {
      scanner.descend();
      scanner.advance();
      const operand = this.operand();
      scanner.depth--;
      return { kind: 'unary', file, start, end: operand.end, operator: token, operand };
    }
    const source = this.term();
    if (!scanner.at('.') && !scanner.at('[')) return source;
    const steps = this.steps();
    const end = scanner.previousEnd;
    if (source.kind !== 'reference') return { kind: 'access', file, start, end, source, steps };
    const dynamic = steps.findIndex((step) => step.kind === 'index' || step.kind === 'splat');
    if (dynamic < 0) return { kind: 'reference', file, start, end, root: source.root, steps: steps as StaticStep[] };
    const fixed = steps.splice(0, dynamic) as StaticStep[];
    const reference: Expression = {
      kind: 'reference',
      file,
      start,
      end: (fixed.at(-1) ?? source).end,
      root: source.root,
      steps: fixed,
    };
    return { kind: 'access', file, start, end, source: reference, steps };
  }

  /** { "." name | "." number | "." "*" { "." name } | "[" expression "]" | "[" "*" "]" { step } } */
  private steps(): Step[] {
    const { scanner } = this;
    const { file } = scanner;
    const steps: Step[] = [];
    for (let into = steps; scanner.at('.') || scanner.at('[');) {
      const { start } = scanner;
      if (scanner.at('[')) {
        steps.push(this.bracketStep());
        into = steps;
        continue;
      }
      scanner.advance();
      if (!scanner.at('*')) {
        into.push(this.dottedStep(start));
        continue;
      }
      if (into !== steps)
        scanner.fail('Nested splat expression not allowed', 'One ".*" cannot follow another. Write "[*]" instead.');
      steps.push({ kind: 'splat', file, start, end: scanner.end, each: (into = []) });
      scanner.advance();
    }
    return steps;
  }

  private dottedStep(start: number): StaticStep {
    const { scanner } = this;
    const { file, end } = scanner;
    if (scanner.at('name')) return { kind: 'attribute', file, start, end, name: scanner.take() };
    if (!scanner.at('number')) scanner.fail('Invalid attribute name', 'A name must follow the dot.');
    if (scanner.text.slice(scanner.start, end).includes('.')) {
      scanner.fail('Invalid legacy index syntax', 'Two indexes in a row need brackets, as in [0][1].');
    }
    return { kind: 'key', file, start, end, key: this.number() };
  }

  private bracketStep(): Step {
    const { scanner } = this;
    const { file, start } = scanner;
    const outer = this.open();
    if (scanner.accept('*')) {
      const end = this.close(']', outer, 'Missing close bracket on splat index', 'A splat is written [*].');
      scanner.descend();
      const each = this.steps();
      scanner.depth--;
      return { kind: 'splat', file, start, end, each };
    }
    const key = this.expression();
    const end = this.close(']', outer, 'Missing close bracket on index', 'The index must end here, with "]".');
    return key.kind === 'literal'
      ? { kind: 'key', file, start, end, key: key.value }
      : { kind: 'index', file, start, end, key };
  }

  private term(): Expression {
    const { scanner } = this;
    const { file, start, end } = scanner;
    switch (scanner.token) {
      case 'name':
        return this.nameOrCall();
      case '"':
        return this.templates.quoted();
      case 'heredoc':
        return this.templates.heredoc();
      case 'number':
        return { kind: 'literal', file, start, end, value: this.number() };
      case '[':
        return this.tuple();
      case '{':
        return this.object();
      case '(': {
        const outer = this.open();
        const inner = this.expression();
        return {
          kind: 'group',
          file,
          start,
          end: this.close(')', outer, 'Unbalanced parentheses', 'A ")" must come here.'),
          inner,
        };
      }
      case 'end':
        return scanner.fail(
          'Missing expression',
          'The file ends where an expression should begin.',
          scanner.range(scanner.previousEnd, scanner.previousEnd),
        );
      case 'newline':
        return scanner.fail(
          'Invalid expression',
          'The line ends where an expression should begin. To go on to another line, use parentheses.',
        );
      default:
        return scanner.fail('Invalid expression', 'An expression must begin here, and this cannot begin one.');
    }
  }

  private number(): Value {
    const { scanner } = this;
    let number: Num | undefined;
    try {
      number = Num.parse(scanner.text.slice(scanner.start, scanner.end));
    } catch (thrown) {
      if (!(thrown instanceof LimitExceeded)) throw thrown;
      scanner.fail(
        'Limit exceeded: number size',
        'This number has more than about 20,000 digits.',
        scanner.range(),
        'limit-exceeded',
      );
    }
    if (!number)
      return scanner.fail(
        'Invalid number literal',
        'This is not a number. If it is text, such as a version, quote it.',
      );
    scanner.advance();
    return numberValue(number);
  }

  /** name | name { "::" name } "(" [ expression { "," expression } [ "," | "..." ] ] ")" */
  private nameOrCall(): Expression {
    const { scanner } = this;
    const { file, start, end } = scanner;
    let name = scanner.take();
    if (!scanner.at('(') && !scanner.at('::')) {
      const value = KEYWORDS.get(name);
      return value
        ? { kind: 'literal', file, start, end, value }
        : { kind: 'reference', file, start, end, root: name, steps: [] };
    }
    while (scanner.accept('::')) {
      name += `::${scanner.at('name') ? scanner.take() : scanner.fail('Missing function name', 'A name must follow "::".')}`;
    }
    if (!scanner.at('('))
      scanner.fail('Missing open parenthesis', 'A name with "::" is a function, so "(" must follow it.');
    const outer = this.open();
    const args = this.list(')', start, 'Unterminated function call');
    const expandsLast = args.length > 0 && scanner.accept('...');
    const closed = expandsLast
      ? this.close(')', outer, 'Missing closing parenthesis', 'Only the last argument can be expanded with "...".')
      : this.close(')', outer, 'Missing argument separator', 'A comma or ")" must follow an argument.');
    return { kind: 'call', file, start, end: closed, name, args, expandsLast };
  }

  /** "[" ( loop | [ expression { "," expression } [ "," ] ] ) "]" */
  private tuple(): Expression {
    const { scanner } = this;
    const { file, start } = scanner;
    const outer = this.open();
    if (scanner.atKeyword('for')) return this.loop(start, ']', outer);
    const items = this.list(']', start, 'Unterminated tuple constructor expression');
    return {
      kind: 'tuple',
      file,
      start,
      end: this.close(']', outer, 'Missing item separator', 'A comma or "]" must follow an item.'),
      items,
    };
  }

  private list(closer: Token, start: number, unterminated: string): Expression[] {
    const { scanner } = this;
    const items: Expression[] = [];
    while (!scanner.at(closer) && !scanner.at('end')) {
      items.push(this.expression());
      if (!scanner.accept(',')) break;
    }
    if (scanner.at('end'))
      scanner.fail(
        unterminated,
        `The file ends before this has its closing "${closer}".`,
        scanner.range(start, start + 1),
        'left-open',
      );
    return items;
  }

  /** "{" ( loop | { key ( "=" | ":" ) expression ( "," | newline ) } ) "}" */
  private object(): Expression {
    const { scanner } = this;
    const { file, start } = scanner;
    const outer = this.open();
    if (scanner.atKeyword('for')) return this.loop(start, '}', outer);
    scanner.newlinesMatter = true;
    const items: ObjectConstructor['items'][number][] = [];
    while (!scanner.at('}') && !scanner.at('end')) {
      const key = this.objectKey();
      if (!scanner.accept('=') && !scanner.accept(':')) {
        if (scanner.at('newline') || scanner.at(','))
          scanner.fail('Missing attribute value', 'This key needs "=" and a value.', key);
        scanner.fail(
          'Missing key/value separator',
          'An "=" must follow the key. A key with spaces or dots needs quotes.',
        );
      }
      items.push({ key, value: this.expression() });
      if (!scanner.accept(',') && !scanner.accept('newline')) break;
      while (scanner.at('newline')) scanner.advance();
    }
    if (scanner.at('end')) {
      scanner.fail(
        'Unterminated object constructor expression',
        'The file ends before this has its closing "}".',
        scanner.range(start, start + 1),
        'left-open',
      );
    }
    const end = this.close(
      '}',
      outer,
      'Missing attribute separator',
      'A comma, a new line or "}" must follow a value.',
    );
    return { kind: 'object', file, start, end, items };
  }

  private objectKey(): Expression {
    const bare = this.scanner.at('name');
    const key = this.expression();
    if (!bare || (key.kind !== 'literal' && (key.kind !== 'reference' || key.steps.length > 0))) return key;
    const { file, start, end } = key;
    return { kind: 'literal', file, start, end, value: stringValue(file.text.slice(start, end)) };
  }

  /** loopHeader ":" [ expression "=>" ] expression [ "..." ] [ "if" expression ] */
  private loop(start: number, closer: ']' | '}', outer: boolean): Expression {
    const { scanner } = this;
    const { keyName, valueName, collection } = this.loopHeader();
    if (!scanner.accept(':')) scanner.fail(INVALID_FOR, 'A colon must follow the collection.');
    let key: Expression | undefined;
    let value = this.expression();
    if (scanner.accept('=>')) [key, value] = [value, this.expression()];
    const grouped = scanner.accept('...');
    if (closer === '}' && !key) scanner.fail(INVALID_FOR, 'In braces, each result needs a key: key => value.', value);
    if (closer === ']' && (key || grouped))
      scanner.fail(INVALID_FOR, '"=>" and "..." build an object, which needs braces.', key ?? value);
    let condition: Expression | undefined;
    if (scanner.atKeyword('if')) {
      scanner.advance();
      condition = this.expression();
    }
    const end = this.close(closer, outer, INVALID_FOR, `The expression must end here, with "${closer}".`);
    return {
      kind: 'for',
      file: scanner.file,
      start,
      end,
      keyName,
      valueName,
      collection,
      key,
      value,
      condition,
      grouped,
    };
  }

  /** Moves past an opening bracket, inside which newlines are ignored, and gives the rule that `close` must restore. */
  private open(): boolean {
    const outer = this.scanner.newlinesMatter;
    this.scanner.newlinesMatter = false;
    this.scanner.advance();
    return outer;
  }

  /** Moves past a closing bracket, and gives its end. */
  private close(closer: Token, outer: boolean, title: string, detail: string): number {
    const { scanner } = this;
    if (!scanner.at(closer)) scanner.fail(title, detail);
    const { end } = scanner;
    scanner.newlinesMatter = outer;
    scanner.advance();
    return end;
  }
}
