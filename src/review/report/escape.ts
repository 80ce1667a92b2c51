/** Users' text stays text: in a terminal, in a runner's log and in GitHub's Markdown. */

/** Control characters but tab and newline, and the marks that reorder the text around them. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** A zero-width space: it keeps GitHub from seeing a mention, an issue number, an emoji or a workflow command. */
const BREAK = '\u200b';

/** Text without these is printable as it is, which one search tells faster than three replacements. */
const MAY_NEED_ESCAPING = /[^\t\n -~]|::|##/;

export function printable(text: string): string {
  if (!MAY_NEED_ESCAPING.test(text)) return text;
  return text
    .replaceAll('\r\n', '\n')
    .replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .replace(/^([^\S\n]*:)(?=:)|(##)(?=\[)/gm, `$1$2${BREAK}`);
}

export function clip(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

function oneLine(text: string): string {
  return printable(text).replace(/\n+/g, ' ');
}

/** Text for a place where Markdown is not parsed, such as a `<summary>`. */
export function htmlText(text: string): string {
  return oneLine(text)
    .replace(/@(?=\w)|#(?=\d)|:(?=[\w+-]+:)/g, `$&${BREAK}`)
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

/** One line of text, safe in a paragraph, a list item or a table cell. */
export function markdownText(text: string): string {
  return htmlText(text.trim())
    .replace(/[\\`*[\]|~$]|(?<![a-z\d])_|_(?![a-z\d])|^[#+=-]/gi, '\\$&')
    .replace(/^(\d+)([.)])(?= |$)/, '$1\\$2');
}

function backticksBeyond(text: string, least: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most: number, run) => Math.max(most, run.length), 0);
  return '`'.repeat(Math.max(least, longest + 1));
}

/** An inline code span. Not for table cells, where a pipe ends the cell even inside one. */
export function markdownCode(text: string): string {
  const line = oneLine(text);
  const ticks = backticksBeyond(line, 1);
  return ticks.length > 1 || line === '' ? `${ticks} ${line} ${ticks}` : `${ticks}${line}${ticks}`;
}

export function markdownFence(code: string, language = ''): string {
  const fence = backticksBeyond(code, 3);
  return `${fence}${language}\n${printable(code).trimEnd()}\n${fence}`;
}

/** `label` is Markdown already. Without a URL it is left as it is. */
export function markdownLink(label: string, url: string | undefined): string {
  if (url === undefined) return label;
  const target = url.replace(/[ ()<>|\\`\n]/g, (c) => `%${c.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `[${label}](${target})`;
}
