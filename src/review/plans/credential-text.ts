/** Credentials that show by where they stand in a header, a URL or a command, whatever the argument is called. */
import { readsAsWords } from './everyday-values';
import { couldBeSecret } from './secret-names';
import { SENSITIVE, type Conceal } from './secret-text';

interface Form {
  readonly label: string;
  /** Captures what leads up to the credential, then the credential. */
  readonly pattern: RegExp;
  readonly isSecret?: (text: string) => boolean;
}

const TOKEN = String.raw`([\w.~+/:=-]{4,})`;
/** A part of a URL's `user:password`, which may hold terms and earlier stand-ins. */
const USER = String.raw`(?:\(sensitive value(?: \d+)?\)|[^\s:/@"'])`;
const PROSE = /^(?:tokens?|auth|authentication|authorization|scheme|header|credentials?|access|only)\.?$/i;

const isGenerated = (text: string): boolean => text.length >= 8 && !text.includes('${') && !readsAsWords(text);

function encodesLogin(text: string): boolean {
  return text.length % 4 === 0 && /^[ -~]+:[ -~]*$/.test(Buffer.from(text, 'base64').toString('latin1'));
}

const FORMS: readonly Form[] = [
  {
    label: 'header',
    pattern: new RegExp(String.raw`(\bauthorization\\?["']?[ \t]*[:=][ \t]*\\?["']?[A-Za-z][\w-]* +)${TOKEN}`, 'gi'),
    isSecret: (text) => !PROSE.test(text) && !/^\w+=.|^-/.test(text.replace(/=+$/, '')),
  },
  { label: 'bearer', pattern: new RegExp(String.raw`(\b[Bb]earer +)${TOKEN}`, 'g'), isSecret: (t) => !PROSE.test(t) },
  {
    label: 'basic',
    pattern: /(\bBasic +)([A-Za-z\d+/]{4,}=*)/g,
    isSecret: (text) => encodesLogin(text) || isGenerated(text),
  },
  { label: 'url', pattern: new RegExp(String.raw`(://${USER}{0,200}:)([^\s/@]{1,500})(?=@)`, 'g') },
  {
    label: 'user',
    pattern: new RegExp(String.raw`(https?://)([^\s:/@"']{1,500})(?=(?::${USER}{0,500})?@)`, 'g'),
    isSecret: isGenerated,
  },
  {
    label: 'query',
    pattern: /([?&](?:[\w-]{0,30}(?:token|secret|password|signature)|sig|sshkey|(?:api_?)?key|code)=)([^\s&"'#]+)/gi,
    isSecret: isGenerated,
  },
  { label: 'curl', pattern: /(\bcurl\b[^\n]{0,500}? (?:-u|--user) +["']?[^\s:"']{0,200}:)([^\s"']+)/g },
  { label: 'mysql', pattern: /(\bmysql(?:dump|admin)?\b[^\n]{0,500}? -p["']?)([^\s"']+)/g },
];

const ANY_FORM = /authorization|bearer |basic |:\/\/|[?&][\w-]+=|curl|mysql/i;

export function concealCredentials(text: string, conceal: Conceal): string {
  if (!ANY_FORM.test(text)) return text;
  return FORMS.reduce(
    (masked, { label, pattern, isSecret = isLiteral }) =>
      masked.replace(pattern, (whole, lead: string, secret: string) =>
        isSecret(secret) ? lead + conceal(secret, label) : whole,
      ),
    text,
  );
}

/** Not a term, a shell's substitution or the start of a stand-in. */
function isLiteral(text: string): boolean {
  return couldBeSecret(text) && !/^\$[({]|\(sensitive$/.test(text);
}

/** A backend's address may carry credentials before its host or in its query. */
export function withoutSecrets(address: string): string {
  return address.replace(/(?<=:\/\/)[^/]*(?=@)|(?<=\?)[^"]+/g, SENSITIVE);
}
