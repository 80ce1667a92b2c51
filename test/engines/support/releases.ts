/** A mirror of releases on loopback, signed with a key that is made for the test. */
import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { currentPlatform } from '../../../src/runtime/versions';
import { scratchDir } from '../../support/files';
import { pathOfProgram } from './programs';
import { listenForTest } from './world';

const packet = (tag: number, body: Buffer) =>
  Buffer.concat([Buffer.of(0x81 | (tag << 2), body.length >> 8, body.length), body]);
const integer = (bytes: Buffer) => Buffer.concat([Buffer.of(bytes.length >> 5, bytes.length << 3), bytes]);

/** An RSA key in OpenPGP's form. */
export function signingKey() {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const { n, e } = publicKey.export({ format: 'jwk' });
  const body = Buffer.concat([
    Buffer.of(4, 0, 0, 0, 0, 1),
    ...[n, e].map((part) => integer(Buffer.from(part, 'base64url'))),
  ]);
  const [head, trailer] = [Buffer.of(4, 0, 1, 8, 0, 0), Buffer.of(4, 0xff, 0, 0, 0, 6)];
  return {
    armored: `${packet(6, body).toString('base64')}\n`,
    asSubkey: packet(14, body),
    fingerprint: createHash('sha1').update(packet(6, body)).digest('hex').toUpperCase(),
    sign(document: Buffer) {
      const value = sign('sha256', Buffer.concat([document, head, trailer]), privateKey);
      return packet(2, Buffer.concat([head, Buffer.alloc(4), integer(value)]));
    },
  };
}

/** Each release is a script that gives its version, tells it to the configuration, and runs the real Terraform. */
function releaseScript(program: string, version: string) {
  const name = program === 'tofu' ? 'OpenTofu' : 'Terraform';
  return `#!/bin/sh
[ "$1" = --version ] && echo "${name} v${version}" && exit
TF_VAR_program="${program} ${version}" exec ${pathOfProgram('terraform')} "$@"
`;
}

export async function startMirror(key = signingKey()) {
  const files = new Map<string, Buffer>();
  const requests: string[] = [];
  const server = createServer(({ url }, response) => {
    requests.push(url);
    response.writeHead(files.has(url) ? 200 : 404).end(files.get(url));
  });
  const url = `http://127.0.0.1:${await listenForTest(server)}`;
  const keyFile = join(scratchDir({ key: key.armored }), 'key');
  return {
    url,
    key,
    files,
    requests,
    env: {
      PLANWRIGHT_TERRAFORM_MIRROR: url,
      PLANWRIGHT_TERRAFORM_KEY: keyFile,
      PLANWRIGHT_TOFU_MIRROR: `${url}/tofu/`,
      PLANWRIGHT_TOFU_KEY: keyFile,
    },
    /** Gives the path of the archive. */
    publish(program: 'terraform' | 'tofu', version: string, signer = key) {
      const [folder, suffix] =
        program === 'tofu' ? [`/tofu/v${version}`, 'gpgsig'] : [`/terraform/${version}`, '72D7468F.sig'];
      const name = `${program}_${version}_${currentPlatform()}.zip`;
      const archive = Buffer.from(zipSync({ [program]: Buffer.from(releaseScript(program, version)) }));
      const sums = Buffer.from(`${createHash('sha256').update(archive).digest('hex')}  ${name}\n`);
      const list = `${folder}/${program}_${version}_SHA256SUMS`;
      files.set(`${folder}/${name}`, archive).set(list, sums).set(`${list}.${suffix}`, signer.sign(sums));
      return `${folder}/${name}`;
    },
  };
}
