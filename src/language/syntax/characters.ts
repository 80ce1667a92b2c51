const IDENTIFIER = /[\p{ID_Start}_][\p{ID_Continue}-]*/uy;

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function isAsciiLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95;
}

/** Where the identifier that begins at `start` ends; `start` itself if none begins there. */
export function identifierEnd(text: string, start: number): number {
  let end = start;
  let code = text.charCodeAt(end);
  if (isAsciiLetter(code)) {
    do code = text.charCodeAt(++end);
    while (isAsciiLetter(code) || isDigit(code) || code === 45);
  }
  if (!(code > 127)) return end;
  IDENTIFIER.lastIndex = start;
  return IDENTIFIER.test(text) ? IDENTIFIER.lastIndex : start;
}

export function isIdentifier(text: string): boolean {
  return text !== '' && identifierEnd(text, 0) === text.length;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '"': '\\"',
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '${': '$${',
  '%{': '%%{',
};

/** The inside of a quoted string that evaluates to `text`. */
export function escapeString(text: string): string {
  return text.replace(
    /["\\\p{Cc}]|[$%]\{/gu,
    (found) => ESCAPES[found] ?? `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function quoteString(text: string): string {
  return `"${escapeString(text)}"`;
}
