/** A small pull request, written as a txtar archive: see "Review cases" in docs/contributing.md. */
import { execFileSync } from 'node:child_process';
import { scratchDir } from '../support/files';
import { GIT_ENV } from '../support/git';

type Files = Record<string, string>;

export function parseCase(text: string) {
  const [, ...parts] = text.split(/^-- (.+) --\n/m);
  const entries = new Map(parts.flatMap((name, index) => (index % 2 ? [] : [[name, parts[index + 1]] as const])));
  const lines = (name: string) => (entries.get(name) ?? '').split('\n').filter(Boolean);
  const side = (prefix: string): Files =>
    Object.fromEntries(
      [...entries].filter(([name]) => name.startsWith(prefix)).map(([name, body]) => [name.slice(prefix.length), body]),
    );
  const base = side('base/');
  const head = { ...base, ...side('head/') };
  for (const path of lines('@remove')) delete head[path];
  return { base, head, checks: lines('@want') };
}

/** A repository with no checkout, whose branches `base` and `head` hold those files. */
export function commitSides(base: Files, head: Files) {
  const dir = scratchDir();
  const stream = [...commit('base', base), ...commit('head', head, 'from refs/heads/base\n')];
  execFileSync('git', ['init', '--quiet', '--template='], { cwd: dir, env: GIT_ENV });
  const input = Buffer.concat(stream.map((part) => Buffer.from(part)));
  execFileSync('git', ['fast-import', '--quiet'], { cwd: dir, env: GIT_ENV, input });
  return dir;
}

function commit(branch: string, files: Files, parent = '') {
  return [
    `commit refs/heads/${branch}\ncommitter author <author@example.com> 0 +0000\ndata 0\n${parent}deleteall\n`,
    ...Object.entries(files).flatMap(([path, text]) => {
      const [, kind, rest] = /^(@\w+) (.*)$/s.exec(text.trim()) ?? [];
      if (kind === '@submodule') return [`M 160000 ${rest} ${path}\n`];
      const data = kind === '@base64' ? Buffer.from(rest, 'base64') : Buffer.from(kind === '@link' ? rest : text);
      return [`M ${kind === '@link' ? 120000 : 100644} inline ${path}\ndata ${data.length}\n`, data, '\n'];
    }),
  ];
}
