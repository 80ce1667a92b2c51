/**
 * Finds secrets inside free text, such as a script, a YAML document or a connection string.
 * The digest depends on these patterns: further forms go in credential-text.ts.
 */
import type { Json } from '../../runtime/plan/json-plan';

export interface NameRules {
  /** Whether the name suggests that `value` is a secret. Without a value, whether it could. */
  isSecretName(name: string, value?: Json): boolean;
  /** False for a value that says where a secret is, or whether there is one. */
  couldBeSecret(value: string): boolean;
}

/** Gives the text that stands in for a secret. `label` tells one place in the text from another. */
export type Conceal = (secret: string, label: string) => string;

export const SENSITIVE = '(sensitive value)';

const SELF_EVIDENT = new RegExp(
  [
    '-----BEGIN [A-Z ]*PRIVATE KEY(?: BLOCK)?-----[^]*?(?:-----END [A-Z ]+-----|$)',
    '\\b(?:gh[pousr]_|github_pat_|glpat-|xox[abprs]-|sk_live_|hvs\\.)[\\w-]{20,}',
    '(?<=hooks\\.slack\\.com/services/)[\\w/]{20,}',
  ].join('|'),
  'g',
);
const URL_PASSWORD = /(:\/\/[^\s:/@]{0,200}:)([^\s/@]{1,500})(?=@)/g;

/** A name, then `=` or `:`; or a long option, then a space. */
const ASSIGNED_NAME =
  /(?<![\w.-])(?:([\w.-]{3,100})(?:\\?["'])?[ \t]*(?:=>?|:(?![:/]))[ \t]*|--([\w-]{3,100}) +(?!-))/g;
const QUOTED = /"((?:\$\{[^}\n]{0,500}\}|[^"\\\n]|\\.){0,10000})"|'([^'\n]*)'|\\"([^\\\n]*)\\"/y;
const REST_OF_LINE = /[^\r\n]*/y;
const WORD = /(?:\$\{[^}\n]{0,500}\}|[^\s"']){1,10000}/y;

/** `name: DB_PASSWORD`, just before a `value`. */
const PRECEDING_NAME = /\b(?:name|key)\\?["']?[ \t]*[:=][ \t]*\\?["']?([\w./-]+)\\?["']?[\s,]*\\?["']?$/i;

/** In source code only a quoted literal can be a secret; anything else is an expression. */
export function concealInText(text: string, conceal: Conceal, rules: NameRules, isSourceCode = false): string {
  const masked = text
    .replace(SELF_EVIDENT, (secret) => conceal(secret, 'key'))
    .replace(URL_PASSWORD, (whole, lead: string, secret: string) =>
      rules.couldBeSecret(secret) ? lead + conceal(secret, 'url') : whole,
    );
  return /[:=]|--/.test(masked)
    ? concealAssignments(concealManifestData(masked, conceal), conceal, rules, isSourceCode)
    : masked;
}

/** Every entry of a Kubernetes Secret is one, whatever its name. */
function concealManifestData(text: string, conceal: Conceal): string {
  if (!/^"?kind"?: *"?Secret"?\s*$/m.test(text)) return text;
  return text.replace(/^("?(?:data|stringData)"?: *\r?\n)((?:[ \t].*\r?\n?)+)/gm, (_, head: string, body: string) => {
    return `${head}  ${conceal(body, 'data')}\n`;
  });
}

function concealAssignments(text: string, conceal: Conceal, rules: NameRules, isSourceCode: boolean): string {
  let result = '';
  let done = 0;
  for (const match of text.matchAll(ASSIGNED_NAME)) {
    if (match.index < done) continue;
    const written = match[1] ?? match[2]!;
    const lead = text.slice(Math.max(0, match.index - 200), match.index);
    const name = /^value$/i.test(written) ? (PRECEDING_NAME.exec(lead)?.[1] ?? '') : written;
    // In `arn:aws:secretsmanager:…:secret:db`, a colon assigns nothing.
    if (!rules.isSecretName(name) || (lead.endsWith(':') && match[0].endsWith(':'))) continue;
    const at = match.index + match[0].length;
    const span = quotedSpan(text, at) ?? (isSourceCode ? undefined : bareSpan(text, at, lead));
    const secret = span ? text.slice(...span) : '';
    if (!span || secret.startsWith(SENSITIVE.slice(0, -1))) continue;
    if (!rules.couldBeSecret(secret) || !rules.isSecretName(name, secret)) continue;
    result += text.slice(done, span[0]) + conceal(secret, name);
    done = span[1];
  }
  return result + text.slice(done);
}

type Span = [start: number, end: number];

function matchAt(pattern: RegExp, text: string, at: number): string {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0] ?? '';
}

function quotedSpan(text: string, at: number): Span | undefined {
  const quoted = matchAt(QUOTED, text, at);
  const quote = quoted.startsWith('\\') ? 2 : 1;
  return quoted ? [at + quote, at + quoted.length - quote] : undefined;
}

/** An assignment that starts its line takes the rest of it, and a YAML block scalar the lines below too. */
function bareSpan(text: string, at: number, lead: string): Span | undefined {
  if (/[{[]/.test(text[at] ?? '') || text.startsWith('$(', at)) return undefined;
  if (text.startsWith(SENSITIVE.slice(0, -1), at)) return undefined;
  const indent = /(?:^|\n)([ \t-]*)["']?$/.exec(lead)?.[1];
  if (indent === undefined) return [at, at + matchAt(WORD, text, at).length];
  const line = matchAt(REST_OF_LINE, text, at).trimEnd();
  if (!/^[|>][\d+-]*$/.test(line)) return [at, at + line.length];
  const block = new RegExp(`[^\\n]*(?:(?:\\n\\r?)+[ \\t]{${indent.length + 1}}[^\\n]*)*`, 'y');
  return [at, at + matchAt(block, text, at).length];
}
