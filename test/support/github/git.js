/** The git side of the stand-in: real bare repositories, served by git's own HTTP back end. */
import { execFileSync, spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';

const ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
const IDENTITY = ['-c', 'user.name=author', '-c', 'user.email=author@example.com'];

export function git(dir, args, input) {
  const options = { env: ENV, input, encoding: 'utf8', stdio: 'pipe' };
  return execFileSync('git', ['--git-dir', dir, ...IDENTITY, ...args], options).trim();
}

export function initRepository(dir, defaultBranch) {
  git(dir, ['init', '--quiet', '--bare', '--template=', `--initial-branch=${defaultBranch}`]);
  appendFileSync(join(dir, 'config'), '[uploadpack]\n\tallowAnySHA1InWant = true\n\tallowFilter = true\n');
}

let commits = 0;

/** Points `ref` at a new commit that changes `files` in `parent`; `null` deletes a file. Gives its hash. */
export function commitFiles(dir, ref, parent, files) {
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const changes = Object.entries(files).map(([path, text]) =>
    text === null ? `D ${path}\n` : `M 100644 inline ${path}\n${data(text)}`,
  );
  const script = [
    `commit ${ref}\nmark :1\ncommitter author <author@example.com> ${1_700_000_000 + ++commits} +0000\n`,
    data(`Change ${commits}`),
    parent ? `from ${parent}\n` : '',
    ...changes,
    '\nget-mark :1\n',
  ];
  return git(dir, ['fast-import', '--quiet', '--force'], script.join(''));
}

/** Points `ref` at a merge of two commits that do not conflict. Gives its hash. */
export function mergeCommits(dir, ref, base, head) {
  const tree = git(dir, ['merge-tree', '--write-tree', base, head]);
  const sha = git(dir, ['commit-tree', tree, '-p', base, '-p', head, '-m', 'Merge']);
  git(dir, ['update-ref', ref, sha]);
  return sha;
}

/** Answers a fetch from the repository in `dir`. `path` is what follows the repository's name. */
export function serveGit(dir, path, url, request, response) {
  const backend = spawn('git', ['http-backend'], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: {
      ...ENV,
      GIT_PROJECT_ROOT: dir,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: request.headers['git-protocol'] ?? '',
      PATH_INFO: path,
      QUERY_STRING: url.search.slice(1),
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers['content-type'] ?? '',
      HTTP_CONTENT_ENCODING: request.headers['content-encoding'] ?? '',
    },
  });
  request.pipe(backend.stdin).on('error', () => response.destroy());
  const chunks = [];
  backend.stdout.on('data', (chunk) => chunks.push(chunk));
  backend.on('close', () => {
    const output = Buffer.concat(chunks);
    const end = output.indexOf('\r\n\r\n');
    const lines = output.subarray(0, end).toString().split('\r\n');
    const { Status = '200', ...headers } = Object.fromEntries(lines.map((line) => line.split(': ')));
    response.writeHead(parseInt(Status), headers).end(output.subarray(end + 4));
  });
}
