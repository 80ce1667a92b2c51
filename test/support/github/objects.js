/** A bare repository's objects and refs, written as files. Starting git for each would cost most of a test's time. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { deflateSync, inflateSync } from 'node:zlib';

const FILE = '100644';
const FOLDER = '40000';

function write(path, content) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.lock`, content);
  renameSync(`${path}.lock`, path);
}

const objectPath = (dir, sha) => join(dir, 'objects', sha.slice(0, 2), sha.slice(2));

function writeObject(dir, type, content) {
  const object = Buffer.concat([Buffer.from(`${type} ${Buffer.byteLength(content)}\0`), Buffer.from(content)]);
  const sha = createHash('sha1').update(object).digest('hex');
  if (!existsSync(objectPath(dir, sha))) write(objectPath(dir, sha), deflateSync(object));
  return sha;
}

function readObject(dir, sha) {
  if (!existsSync(objectPath(dir, sha))) return undefined;
  const object = inflateSync(readFileSync(objectPath(dir, sha)));
  return object.subarray(object.indexOf(0) + 1);
}

function readTree(dir, sha) {
  const text = sha ? readObject(dir, sha).toString('latin1') : '';
  return new Map(
    [...text.matchAll(/(\d+) ([^\0]+)\0([^]{20})/gy)].map(([, mode, name, id]) => [
      Buffer.from(name, 'latin1').toString(),
      { mode, sha: Buffer.from(id, 'latin1').toString('hex') },
    ]),
  );
}

function writeTree(dir, entries) {
  const key = ([name, { mode }]) => Buffer.from(mode === FOLDER ? `${name}/` : name);
  const sorted = [...entries].sort((a, b) => Buffer.compare(key(a), key(b)));
  const parts = sorted.flatMap(([name, { mode, sha }]) => [Buffer.from(`${mode} ${name}\0`), Buffer.from(sha, 'hex')]);
  return writeObject(dir, 'tree', Buffer.concat(parts));
}

/** Gives the tree that results from changing `files`, a list of paths and texts, in `tree`. `null` deletes. */
function editTree(dir, tree, files) {
  const entries = readTree(dir, tree);
  const folders = new Map();
  for (const [path, text] of files) {
    const [name, ...rest] = path.split('/');
    if (rest.length > 0) (folders.get(name) ?? folders.set(name, []).get(name)).push([rest.join('/'), text]);
    else if (text === null) entries.delete(name);
    else entries.set(name, { mode: FILE, sha: writeObject(dir, 'blob', text) });
  }
  for (const [name, inner] of folders) {
    const sha = editTree(dir, entries.get(name)?.sha, inner);
    if (readObject(dir, sha).length === 0) entries.delete(name);
    else entries.set(name, { mode: FOLDER, sha });
  }
  return writeTree(dir, entries);
}

export function initRepository(dir, defaultBranch) {
  write(join(dir, 'HEAD'), `ref: refs/heads/${defaultBranch}\n`);
  write(join(dir, 'config'), '[core]\n\tbare = true\n[uploadpack]\n\tallowFilter = true\n');
}

let commits = 0;

export function writeCommit(dir, { tree, parents = [], message, second = ++commits }) {
  const signature = `author <author@example.com> ${1_700_000_000 + second} +0000`;
  const header = [`tree ${tree}`, ...parents.map((sha) => `parent ${sha}`), `author ${signature}`];
  return writeObject(dir, 'commit', `${header.join('\n')}\ncommitter ${signature}\n\n${message}\n`);
}

export function readCommit(dir, sha) {
  const [, tree, message] = /^tree (\w+)\n[^]*?\n\n([^]*)\n$/.exec(readObject(dir, sha)?.toString() ?? '') ?? [];
  return tree && { sha, tree: { sha: tree }, message };
}

/** Points `ref` at a new commit that changes `files` in `parent`; `null` deletes a file. Gives its hash. */
export function commitFiles(dir, ref, parent, files, second) {
  const tree = editTree(dir, parent && readCommit(dir, parent).tree.sha, Object.entries(files));
  return setRef(dir, ref, writeCommit(dir, { tree, parents: parent ? [parent] : [], message: 'Change', second }));
}

/** Deletes the ref if there is no `sha`. */
export function setRef(dir, ref, sha) {
  if (sha) write(join(dir, ref), `${sha}\n`);
  else rmSync(join(dir, ref), { force: true });
  return sha;
}

/** Each ref's commit, by the ref's full name. */
export function readRefs(dir) {
  const files = readdirSync(join(dir, 'refs'), { recursive: true, withFileTypes: true }).filter((one) => one.isFile());
  const paths = files.map(({ parentPath, name }) => join(parentPath, name)).sort();
  return new Map(paths.map((path) => [relative(dir, path), readFileSync(path, 'utf8').trim()]));
}
