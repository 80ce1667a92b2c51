/** Working directories that use the test provider, for Planwright and for Terraform. */
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { currentPlatform } from '../../../src/runtime/versions';
import { runInProcess } from '../cli';
import { scratchDir, writeFiles } from '../files';
import { runProgram } from '../programs';

export const ACME = 'example.test/tests/acme';

/** Release 5.0.0 speaks version 5 of the protocol, and 6.0.0 version 6. */
export function requireAcme(protocol: number) {
  return `terraform {\n  required_providers {\n    acme = { source = "${ACME}", version = "${protocol}.0.0" }\n  }\n}\n`;
}

/** The CLI configuration names only the mirror, so that neither program can turn to a registry. */
async function buildMirror() {
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, 'main.ts')],
    bundle: true,
    platform: 'node',
    write: false,
    banner: { js: `#!${process.execPath}` },
  });
  const mirror = scratchDir();
  for (const protocol of [5, 6]) {
    const path = `${ACME}/${protocol}.0.0/${currentPlatform()}/terraform-provider-acme_x${protocol}`;
    writeFiles(mirror, { [path]: outputFiles[0].contents });
    chmodSync(join(mirror, path), 0o755);
  }
  writeFiles(mirror, {
    'cli.tfrc': `provider_installation {\n  filesystem_mirror {\n    path = "${mirror}"\n  }\n}\n`,
  });
  return { TF_CLI_CONFIG_FILE: join(mirror, 'cli.tfrc') };
}

let mirrorEnvironment: ReturnType<typeof buildMirror> | undefined;

export function acmeEnvironment() {
  return (mirrorEnvironment ??= buildMirror());
}

/** A directory that `program` has initialized. */
export async function acmeProject(protocol: number, main = '', program: 'planwright' | 'terraform' = 'planwright') {
  const env = await acmeEnvironment();
  const cwd = scratchDir({ 'versions.tf': requireAcme(protocol), 'main.tf': main });
  const read = (path: string) => (existsSync(join(cwd, path)) ? readFileSync(join(cwd, path), 'utf8') : '');
  const runWith = (name: typeof program, args: string[]) =>
    name === 'terraform' ? runProgram(name, args, { cwd, env }) : runInProcess(args, { cwd, env });
  const run = (...args: string[]) => runWith(program, args);
  const { code, stderr } = await run('init');
  if (code !== 0) throw new Error(stderr);
  return {
    cwd,
    env,
    read,
    run,
    runWith,
    write: (files: Record<string, string>) => writeFiles(cwd, files),
    apply: (...args: string[]) => run('apply', '-auto-approve', '-no-color', ...args),
    state: () => JSON.parse(read('terraform.tfstate')),
    calls: () => read('calls.log').split('\n').filter(Boolean),
  };
}

export type AcmeProject = Awaited<ReturnType<typeof acmeProject>>;
