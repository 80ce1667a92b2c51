/** `templatefile` and `templatestring`. A preview also allows what only OpenTofu does, not knowing which will apply. */
import { distinctDiagnostics, error, hasErrors, type Diagnostic } from '../../diagnostics';
import { getAttribute, isDiagnostic } from '../../expressions/access';
import { evaluate } from '../../expressions/evaluate';
import { referencesIn } from '../../expressions/references';
import type { Scope } from '../../expressions/scope';
import { isLimitDiagnostic } from '../../limits';
import type { SourceFile } from '../../source';
import { didYouMean } from '../../suggestions';
import type { Expression } from '../../syntax/ast';
import { isIdentifier } from '../../syntax/characters';
import { parseTemplate, type ParsedExpression } from '../../syntax/parse';
import { unmarkDeep } from '../../values/marks';
import { DYNAMIC, STRING } from '../../values/types';
import { UNKNOWN, deepMarks, isMapping, unknownValue, type StringValue, type Value } from '../../values/value';
import { withoutCoreNamespace } from '../call';
import { convertArgument, kindOf, requireMapping } from '../collections/shapes';
import { decodeUtf8 } from '../encodings/bytes';
import type { FileAccess, FunctionEnvironment } from '../environment';
import {
  FunctionError,
  QuotingError,
  quoted,
  type CallContext,
  type FunctionGroup,
  type Functions,
  type LanguageFunction,
} from '../function';
import { NULL_OR_UNKNOWN, anyParameter, stringParameter, wrongType } from '../parameters';
import { foreseeRead, readFile, resolvePath } from './reading';

type TemplateArguments = readonly [StringValue, Value];

const DEEPEST_TEMPLATE = 128;
const TEMPLATE_FUNCTION = /^template(?:file|string)$/;
const FILE_OR_TEMPLATE_FUNCTION = /^(?:file|template)/;

const parsedFiles = new WeakMap<FileAccess, Map<string, ParsedExpression>>();

export function templateFunctions(environment: FunctionEnvironment, functions: Functions): FunctionGroup {
  const { mode, files, budget } = environment;
  const vars = anyParameter('vars', { allowUnknown: true, allowDynamic: true });
  const scopeWithout = (barred: RegExp): Omit<Scope, 'resolve'> => ({
    functions: mode === 'preview' ? functions : without(barred, functions),
    budget,
  });
  const [fileScope, stringScope] = [scopeWithout(TEMPLATE_FUNCTION), scopeWithout(FILE_OR_TEMPLATE_FUNCTION)];
  let depth = 0;
  const nested = (run: () => Value): Value => {
    try {
      // An ordinary fault, because the branch of a conditional that is not taken recurses too, and must be discarded.
      if (++depth > DEEPEST_TEMPLATE)
        throw new FunctionError(`templates may render each other at most ${DEEPEST_TEMPLATE} deep`);
      return run();
    } finally {
      depth--;
    }
  };
  return {
    templatefile: {
      parameters: [stringParameter('path'), vars],
      returns: DYNAMIC,
      mayReturnNull: true,
      run: ([path, variables]: TemplateArguments, { given }) =>
        isOpaque(variables) ? UNKNOWN : nested(() => renderFile(path.value, given, files, fileScope)),
      foresee: ([path], whole) => foreseeRead(path!, whole, environment),
    },
    templatestring: {
      parameters: [stringParameter('template'), vars],
      returns: STRING,
      run(args: TemplateArguments, context) {
        if (isOpaque(args[1])) return unknownValue(STRING);
        if (mode !== 'preview') requireStringReference(context);
        return nested(() => renderString(args[0].value, context.given, stringScope));
      },
    },
  };
}

/** A term is not: each variable of the template is then a part of it. */
function isOpaque(variables: Value): boolean {
  return variables.kind === 'unknown' && !variables.term;
}

function without(barred: RegExp, functions: Functions): Functions {
  const refusal: LanguageFunction = {
    parameters: [],
    variadic: anyParameter('args', NULL_OR_UNKNOWN),
    returns: DYNAMIC,
    run() {
      throw new FunctionError('it cannot be called from inside this template');
    },
  };
  return {
    get: (name) => functions.get(name) && (barred.test(withoutCoreNamespace(name)) ? refusal : functions.get(name)),
    names: () => functions.names(),
  };
}

function parse(file: SourceFile): ParsedExpression {
  return parseTemplate({ ...file, text: file.text.replace(/^\ufeff/, '') });
}

function parseFileOnce(path: string, files: FileAccess): ParsedExpression {
  let parsed = parsedFiles.get(files);
  if (!parsed) parsedFiles.set(files, (parsed = new Map<string, ParsedExpression>()));
  if (!parsed.has(path)) {
    const text = decodeUtf8(readFile(path, files), 'the template').normalize('NFC');
    parsed.set(path, parse({ name: files.displayName(resolvePath(path, files)), text }));
  }
  return parsed.get(path)!;
}

function renderFile(path: string, given: readonly Value[], files: FileAccess, scope: Omit<Scope, 'resolve'>): Value {
  const { value, faults } = render(parseFileOnce(path, files), given[1]!, scope);
  if (!hasErrors(faults)) return value;
  // The place of a fault would give a sensitive path away.
  throw new FunctionError(
    'the template has errors',
    undefined,
    given[0]!.marks ? faults.filter(isLimitDiagnostic) : distinctDiagnostics(faults),
  );
}

function renderString(text: string, given: readonly Value[], scope: Omit<Scope, 'resolve'>): Value {
  const { value, faults } = render(parse({ name: 'template', text }), given[1]!, scope);
  const limits = faults.filter(isLimitDiagnostic).map((fault) => ({ ...fault, range: undefined }));
  if (limits.length > 0) throw new FunctionError('the template goes past a limit', 0, limits);
  const [first] = faults;
  if (first) throw new QuotingError('the template has errors', `${first.title}: ${first.detail.replace(/\.$/, '')}`, 0);
  return convertArgument(value, STRING, 0);
}

/** Terraform insists on this, so that nobody mistakes the string's own interpolations for the template's. */
function requireStringReference({ call, given }: CallContext): void {
  if (given[0]!.kind !== 'string') throw wrongType('a string', given[0]!, 0);
  const isReference = (expression: Expression): boolean =>
    expression.kind === 'reference' ||
    (expression.kind === 'access' &&
      expression.steps.every(({ kind }) => kind !== 'splat') &&
      isReference(expression.source));
  if (!call || isReference(call.args[0]!)) return;
  throw new FunctionError(
    'it must be a direct reference to a string from elsewhere; to render a file, use templatefile',
    0,
  );
}

/** `variables` keeps its marks while the template runs, so that no diagnostic or term shows what they cover. */
function render(
  { expression, diagnostics }: ParsedExpression,
  variables: Value,
  scope: Omit<Scope, 'resolve'>,
): { value: Value; faults: readonly Diagnostic[] } {
  if (kindOf(variables) !== 'dynamic') requireMapping(variables, 1);
  const names = isMapping(variables) ? [...variables.entries.keys()] : [];
  const invalid = names.find((name) => !isIdentifier(name));
  if (invalid !== undefined) throw new QuotingError('a key is not a valid variable name', quoted(invalid), 1);

  const resolve: Scope['resolve'] = (reference) => {
    const value = getAttribute(variables, reference.root);
    if (!isDiagnostic(value)) return { value, stepsUsed: 0 };
    const hint = variables.marks ? '' : didYouMean(reference.root, names);
    return error(
      'Unknown template variable',
      `The template was given no variable named "${reference.root}".${hint}`,
      reference,
    );
  };
  const missing = referencesIn(expression)
    .map(resolve)
    .filter((binding) => 'severity' in binding);
  const faults = [...diagnostics, ...missing];
  const value = faults.length > 0 ? UNKNOWN : evaluate(expression, { ...scope, resolve }, faults);
  if (value.kind === 'null')
    faults.push(error('Template result is null', 'A template must not give null.', expression));
  return { value: unmarkDeep(value, deepMarks(variables)), faults };
}
