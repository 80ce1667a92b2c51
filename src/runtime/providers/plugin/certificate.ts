import { X509Certificate, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { bitString, der, objectIdentifier, sequence, unsignedInteger } from '../der';

/** Both are in the PEM form. */
export interface TlsIdentity {
  readonly key: string;
  readonly cert: string;
}

/** The name that a plugin's certificate has, wherever it listens. */
export const PLUGIN_HOST = 'localhost';

const ECDSA_WITH_SHA256 = '2a8648ce3d040302';
const COMMON_NAME = '550403';
const SUBJECT_ALT_NAME = '551d11';

/** A new key with a self-signed certificate. The key dies with the process, so the certificate need not expire. */
export function createTlsIdentity(): TlsIdentity {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const host = Buffer.from(PLUGIN_HOST);
  const algorithm = sequence(objectIdentifier(ECDSA_WITH_SHA256));
  const name = sequence(der(0x31, sequence(objectIdentifier(COMMON_NAME), der(0x0c, host))));
  const version3 = der(0xa0, unsignedInteger(Uint8Array.of(2)));
  const serial = unsignedInteger(Buffer.concat([Uint8Array.of(1), randomBytes(15)]));
  const validity = sequence(der(0x17, Buffer.from('700101000000Z')), der(0x18, Buffer.from('99991231235959Z')));
  const subjectKey = publicKey.export({ type: 'spki', format: 'der' });
  const extensions = der(
    0xa3,
    sequence(sequence(objectIdentifier(SUBJECT_ALT_NAME), der(0x04, sequence(der(0x82, host))))),
  );
  const signed = sequence(version3, serial, algorithm, name, validity, name, subjectKey, extensions);
  const certificate = sequence(signed, algorithm, bitString(sign('sha256', signed, privateKey)));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    cert: new X509Certificate(certificate).toString(),
  };
}
