/** The git side of the stand-in: real bare repositories, served by git's own `upload-pack` and `receive-pack`. */
import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createGunzip } from 'node:zlib';
import { readRefs, setRef, writeCommit } from './objects.js';

const ENV = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

export function git(dir, args) {
  return execFileSync('git', ['--git-dir', dir, ...args], { env: ENV, encoding: 'utf8', stdio: 'pipe' }).trim();
}

/** Points `ref` at a merge of two commits that do not conflict. Gives its hash. */
export function mergeCommits(dir, ref, base, head, second) {
  const tree = git(dir, ['merge-tree', '--write-tree', base, head]);
  return setRef(dir, ref, writeCommit(dir, { tree, parents: [base, head], message: 'Merge', second }));
}

const packet = (line) => `${(line.length + 5).toString(16).padStart(4, '0')}${line}\n`;

/** What `upload-pack` greets with in version 2 of the protocol, whatever the repository. */
const CAPABILITIES = `${['version 2', 'ls-refs', 'fetch=shallow filter', 'object-format=sha1'].map(packet).join('')}0000`;

export const isPush = ({ url }) => url.endsWith('git-receive-pack');

function serveFile({ dir }, path, response) {
  if (path === 'info/refs') response.end([...readRefs(dir)].map(([ref, sha]) => `${sha}\t${ref}\n`).join(''));
  else if (existsSync(join(dir, path))) response.end(readFileSync(join(dir, path)));
  else response.writeHead(404).end();
}

/** Answers a fetch from `repo`, or a push to it. `path` is what follows the repository's name. */
export function serveGit(repo, path, request, response) {
  if (repo.protocol === 'dumb') return serveFile(repo, path, response);
  const isGreeting = request.method === 'GET';
  const service = isPush(request) ? 'receive-pack' : 'upload-pack';
  const protocol = repo.protocol === 'v2' && !isPush(request) ? (request.headers['git-protocol'] ?? '') : '';
  response.writeHead(200, {
    'content-type': `application/x-git-${service}-${isGreeting ? 'advertisement' : 'result'}`,
  });
  if (isGreeting && protocol === 'version=2') return void response.end(CAPABILITIES);
  if (isGreeting) response.write(`${packet(`# service=git-${service}`)}0000`);
  const options = ['--stateless-rpc', ...(isGreeting ? ['--advertise-refs'] : [])];
  const { stdin, stdout } = spawn('git', [service, ...options, repo.dir], {
    stdio: ['pipe', 'pipe', 'ignore'],
    env: { ...ENV, GIT_PROTOCOL: protocol },
  });
  const body = request.headers['content-encoding'] === 'gzip' ? request.pipe(createGunzip()) : request;
  body.pipe(stdin).on('error', () => response.destroy());
  stdout.pipe(response);
}
