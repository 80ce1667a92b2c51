import { readFileSync, statSync } from 'node:fs';
import { DiagnosticError, error } from '../../language/diagnostics';
import { checkLimit } from '../../language/limits';
import { reserveMemory } from '../../language/memory';
import { JsonSyntaxError, parseJson } from '../../language/values/json-text';
import type { Json, JsonPlan } from '../../runtime/plan/json-plan';
import { planShapeFault } from './shape';
import { isObject, member } from './values';

const HOW_TO_MAKE_ONE = 'Run "terraform plan -out=tfplan", then "terraform show -json tfplan > plan.json".';

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'it does not exist',
  EISDIR: 'it is a directory',
  EACCES: 'permission is denied',
};

function refuse(title: string, detail: string): never {
  throw new DiagnosticError(error(title, detail));
}

/** Reads the output of `terraform show -json`. Throws `DiagnosticError` for anything else. */
export function readPlanFile(path: string, name = path): JsonPlan {
  return parsePlan(readBounded(path, name), name);
}

function readBounded(path: string, name: string): Uint8Array {
  try {
    checkLimit('planSize', statSync(path).size);
    return readFileSync(path);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === undefined) throw cause;
    return refuse('Cannot read the plan', `${name} cannot be read: ${FILE_FAULTS[code] ?? code}.`);
  }
}

/** As `readPlanFile`. No message quotes the content, which may hold secrets. */
export function parsePlan(bytes: Uint8Array, name: string): JsonPlan {
  checkLimit('planSize', bytes.length);
  reserveMemory(2 * bytes.length);
  const document = parseDocument(decode(bytes, name), name);

  const version = member(document, 'format_version');
  if (isState(document)) refuse('State instead of a plan', `${name} holds a state. ${HOW_TO_MAKE_ONE}`);
  if (typeof version !== 'string' || !PLAN_FIELDS.some((field) => member(document, field) !== undefined)) {
    refuse('Not a plan', `${name} is JSON, but not a plan. ${HOW_TO_MAKE_ONE}`);
  }
  if (!/^[01]\./.test(version)) {
    refuse('Unsupported plan format', `${name} has format version ${version}, and Planwright reads up to 1.x.`);
  }
  const fault = planShapeFault(document);
  if (fault) refuse('Invalid plan', `In ${name}, ${fault}.`);
  return document as unknown as JsonPlan;
}

/** An empty plan has few fields, but never none of these. */
const PLAN_FIELDS = ['resource_changes', 'planned_values', 'output_changes', 'configuration', 'applyable', 'errored'];

function isState(document: Json): boolean {
  return isObject(document) && ('values' in document || 'lineage' in document);
}

function decode(bytes: Uint8Array, name: string): string {
  const [first, second, third, fourth] = bytes;
  if (first === 0x50 && second === 0x4b) {
    refuse('Binary plan file', `${name} is a saved plan. Convert it with "terraform show -json ${name} > plan.json".`);
  }
  if (first === 0x1f && second === 0x8b) refuse('Compressed plan', `${name} is compressed with gzip. Unpack it first.`);
  const littleEndian = (first === 0xff && second === 0xfe) || (second === 0 && fourth === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && third === 0);
  const encoding = littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.slice(0, 4).includes('\0')) return text;
  } catch {
    // Reported below, as UTF-32 is.
  }
  return refuse('Unsupported encoding', `${name} is neither UTF-8 nor UTF-16. Save it as UTF-8.`);
}

function parseDocument(text: string, name: string): Json {
  if (!/\S/.test(text)) refuse('Empty plan file', `${name} is empty. ${HOW_TO_MAKE_ONE}`);
  if (/^\s*\{\s*"@(?:level|message|module)"/.test(text)) {
    refuse('Event stream instead of a plan', `${name} is the log that "plan -json" prints. ${HOW_TO_MAKE_ONE}`);
  }
  try {
    return parseJson(text);
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError)) throw cause;
    return refuse('Invalid plan', `${name} ${describeSyntaxFault(text, cause.message)}`);
  }
}

function describeSyntaxFault(text: string, message: string): string {
  if (text.startsWith('[command]')) {
    return 'holds lines from the wrapper that setup-terraform installs. Set "terraform_wrapper: false" on that step.';
  }
  if (!/^\s*[{[]/.test(text))
    return `is not JSON: it may be a plan as text, or start with log lines. ${HOW_TO_MAKE_ONE}`;
  if (/\n\{\s*"format_version"/.test(text)) return 'holds several plans. Give each its own file.';
  return `cannot be read: ${message}.`;
}
