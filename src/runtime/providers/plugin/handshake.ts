/** How a plugin is told that it is wanted, and the line with which it says where it listens. */
import { X509Certificate } from 'node:crypto';
import type { ProtocolVersion } from './messages';

export interface Handshake {
  readonly version: ProtocolVersion;
  readonly network: 'unix' | 'tcp';
  readonly address: string;
  /** In the PEM form. */
  readonly certificate: string;
}

export function handshakeVariables(clientCertificate: string): Record<string, string> {
  return {
    TF_PLUGIN_MAGIC_COOKIE: 'd602bf8f470bc67ca7faa0386276bbdd4330efaf76d1a219cb4d6991ca9872b2',
    PLUGIN_PROTOCOL_VERSIONS: '6,5',
    PLUGIN_MIN_PORT: '10000',
    PLUGIN_MAX_PORT: '25000',
    PLUGIN_CLIENT_CERT: clientCertificate,
  };
}

const LOOPBACK = /^(?:127(?:\.\d{1,3}){3}|\[::1\]):\d+$/;

/** Reads `1|VERSION|NETWORK|ADDRESS|grpc|CERTIFICATE`, or says in a phrase what is wrong with it. */
export function parseHandshake(line: string): Handshake | string {
  const [core, version, network, address, protocol, certificate] = line.trim().split('|');
  if (core !== '1' || !address)
    return `it is not a Terraform plugin: its first line was ${JSON.stringify(line.slice(0, 200))}`;
  if ((version !== '5' && version !== '6') || protocol !== 'grpc') {
    return `it speaks version ${version} of the plugin protocol, and only versions 5 and 6 over gRPC are supported`;
  }
  if (network !== 'unix' && !(network === 'tcp' && LOOPBACK.test(address))) {
    return 'it listens neither on a Unix socket nor on the loopback interface';
  }
  try {
    const pem = new X509Certificate(Buffer.from(certificate ?? '', 'base64')).toString();
    return { version: version === '5' ? 5 : 6, network, address, certificate: pem };
  } catch {
    return 'it offered no certificate for mutual TLS';
  }
}
