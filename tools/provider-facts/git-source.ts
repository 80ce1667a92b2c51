/** Reads a provider's Go module from a git repository, at a tag. The repository may be bare, and nothing is checked out. */
import { execFileSync } from 'node:child_process';
import { posix } from 'node:path';
import type { GoModule } from './extract';

/** Their functions are known by name, or stood in for, so a vendored copy must not be read. */
const MODELLED_LIBRARY = /^(github\.com\/hashicorp\/terraform-plugin-|golang\.org\/)/;

/** Of a vendored API client, only the files with the constants that defaults refer to are read. */
const CLIENT_CONSTANTS = /^(constants|enums)\.go$/;

interface Blob {
  readonly name: string;
  readonly id: string;
}

export function git(args: readonly string[], input?: string): Buffer {
  return execFileSync('git', args, { input, maxBuffer: Infinity, stdio: ['pipe', 'pipe', 'pipe'] });
}

/** The versions that a repository has tags for, oldest first, without pre-releases. */
export function releases(repository: string): string[] {
  const tags = git(['ls-remote', '--tags', '--refs', '--sort=version:refname', '--', repository]).toString();
  return tags.match(/(?<=refs\/tags\/v)\d+\.\d+\.\d+$/gm) ?? [];
}

export function readModule(repository: string, commit: string): GoModule {
  const blobsByDir = new Map<string, Blob[]>();
  const listing = git(['-C', repository, 'ls-tree', '-r', '-z', commit]).toString();
  for (const [, id, file] of listing.matchAll(/ blob (\w+)\t([^\0]+(?<!_test)\.go(?:index)?)\0/g)) {
    const dir = posix.dirname(file!);
    if (!blobsByDir.has(dir)) blobsByDir.set(dir, []);
    blobsByDir.get(dir)!.push({ name: posix.basename(file!), id: id! });
  }
  // Starting git costs more than reading, so the module's own files are read at once. Few of the vendored are needed.
  const own = [...blobsByDir].flatMap(([dir, blobs]) => (dir.startsWith('vendor/') ? [] : blobs));
  const contents = readBlobs(repository, own);
  const missing = own.find(({ id }) => !contents.has(id));
  if (missing) throw new Error(`${repository} lacks the contents of ${missing.name}.`);
  const read = (dir: string): string[] => {
    const blobs = blobsByDir.get(dir) ?? [];
    if (!dir.startsWith('vendor/')) return blobs.map(({ name, id }) => asGo(name, contents.get(id)!.toString()));
    const constants = blobs.filter(({ name }) => CLIENT_CONSTANTS.test(name) && /sdk|kermit/.test(dir));
    return [...readBlobs(repository, constants.length > 0 ? constants : blobs).values()].map(String);
  };
  const indexed = /^package (\S+)\/internal$/m.exec(read('index/internal')[0] ?? '')?.[1];
  const path = indexed ?? /^module (\S+)/m.exec(git(['-C', repository, 'show', `${commit}:go.mod`]).toString())![1]!;
  return {
    path,
    readPackage: (importPath) => {
      if (`${importPath}/`.startsWith(`${path}/`))
        return read(posix.join(indexed ? 'index' : '.', `.${importPath.slice(path.length)}`));
      return MODELLED_LIBRARY.test(importPath) ? [] : read(`vendor/${importPath}`);
    },
  };
}

/** By id, without those that a partial clone lacks. */
function readBlobs(repository: string, blobs: readonly Blob[]): Map<string, Buffer> {
  const contents = new Map<string, Buffer>();
  if (blobs.length === 0) return contents;
  const output = git(['-C', repository, 'cat-file', '--batch', '--buffer'], blobs.map(({ id }) => `${id}\n`).join(''));
  let position = 0;
  for (const { id } of blobs) {
    const start = output.indexOf('\n', position) + 1;
    const size = Number(output.toString('latin1', position, start).split(' ')[2]);
    if (!Number.isNaN(size)) contents.set(id, output.subarray(start, start + size));
    position = Number.isNaN(size) ? start : start + size + 1;
  }
  return contents;
}

/**
 * An index of declarations, such as lonegunmanb/terraform-provider-aws-index, has each in a file `KIND.NAME.goindex`
 * under `index/`. One that was taken from a group has lost its keyword.
 */
function asGo(fileName: string, text: string): string {
  const keyword = /^(var|type)\..*\.goindex$/.exec(fileName)?.[1];
  return keyword ? text.replace(/^(package .*\n(?:import \([^)]*\)\n|import [^(].*\n|\n)*)\t/, `$1${keyword} `) : text;
}
