import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_DIR = /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/;
const NOTICE_FILE = /^(?:licen[cs]e|notice|copying)/i;
const RULE = `\n${'-'.repeat(80)}\n`;

function noticeOf(dir) {
  const { name, version, license, licenses, author } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'));
  const texts = readdirSync(dir, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => entry.name)
    .sort()
    .map((file) => readFileSync(join(dir, file), 'utf8').replace(/\r\n?/g, '\n').trim());
  const terms = license ?? licenses?.map(({ type }) => type).join(', ');
  if (!terms && texts.length === 0) throw new Error(`${name} states no licence, so it cannot be bundled.`);
  const body = texts.join('\n\n') || `By ${author?.name ?? author ?? 'its authors'}. It ships no licence text.`;
  return `${name} ${version} (${terms ?? 'see below'})\n\n${body}\n`;
}

/** The licences of the packages that these bundled files come from. */
export function licenceNotices(files) {
  const dirs = new Set(files.flatMap((file) => PACKAGE_DIR.exec(file)?.[0] ?? []));
  const notices = [...new Set(Array.from(dirs, noticeOf))].sort();
  return ['This folder holds code from the packages below.\n', ...notices].join(RULE);
}
