import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_DIR = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
const NOTICE_FILE = /^(?:licen[cs]e|notice|copying)/i;
const README_SECTION = /^#+ *licen[cs]e\b[^]*/im;
const RULE = `\n${'-'.repeat(80)}\n`;

function textsIn(dir, pattern) {
  return readdirSync(dir, { withFileTypes: true })
    .flatMap((entry) => (entry.isFile() && pattern.test(entry.name) ? entry.name : []))
    .sort()
    .map((file) => readFileSync(join(dir, file), 'utf8').replace(/\r\n?/g, '\n').trim())
    .join('\n\n');
}

function noticeOf(dir) {
  const { name, version } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
  const text = textsIn(dir, NOTICE_FILE) || README_SECTION.exec(textsIn(dir, /^readme/i))?.[0];
  if (!text) throw new Error(`${name} ships no licence text, so it cannot be bundled.`);
  return `${name} ${version}\n\n${text}\n`;
}

/** The licences of the packages that these bundled files come from. */
export function licenceNotices(files) {
  const dirs = new Set(files.flatMap((file) => PACKAGE_DIR.exec(file)?.[0] ?? []));
  const notices = [...new Set(Array.from(dirs, noticeOf))].sort();
  return ['This folder holds code from the packages below.\n', ...notices].join(RULE);
}
