/** Signed requests to AWS, or to a server that speaks its protocols. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import aws4 from 'aws4';
import { send, type HttpRequest, type HttpResponse, type Transport } from '../../../net/client';
import type { BackendContext } from '../backend';
import { parseHttpUrl, rejectSetting, type BackendSettings } from '../settings';
import { Profiles } from './profiles';

export type Service = 's3' | 'dynamodb' | 'sts';

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  /** Milliseconds since the epoch. */
  readonly expires?: number;
}

export type CredentialSource = () => Promise<Credentials>;

/** A refusal, with the service's name for it. Its own message is left out, since that can repeat the signed request. */
class AwsError extends Error {
  readonly code: string | undefined;

  constructor(service: Service, response: HttpResponse) {
    const text = response.body.toString();
    const code = (/<Code>([\w.]+)<\/Code>/.exec(text) ?? /"__type"\s*:\s*"(?:[^"#]*#)?(\w+)"/.exec(text))?.[1];
    super(`${service} answered with status ${response.status}${code ? ` (${code})` : ''}`);
    this.code = code;
  }
}

export class Aws {
  readonly profiles: Profiles;
  private readonly region: string;
  private readonly transport: Transport;

  constructor(
    readonly settings: BackendSettings,
    readonly context: BackendContext,
  ) {
    this.profiles = new Profiles(settings, context);
    this.region =
      settings.string('region', 'AWS_REGION', 'AWS_DEFAULT_REGION') ??
      this.profiles.chosen()?.get('region') ??
      settings.required('region', 'AWS_REGION');
    if (!/^[\w-]+$/.test(this.region)) rejectSetting('region', 'is not the name of a region');
    const bundle = settings.string('custom_ca_bundle', 'AWS_CA_BUNDLE');
    this.transport = {
      env: {
        HTTP_PROXY: settings.string('http_proxy', 'HTTP_PROXY', 'http_proxy'),
        // As in Terraform, the argument `http_proxy` serves https too, unless there is a proxy for that.
        HTTPS_PROXY: settings.string('https_proxy', 'HTTPS_PROXY', 'https_proxy') ?? settings.string('http_proxy'),
        NO_PROXY: settings.string('no_proxy', 'NO_PROXY', 'no_proxy'),
      },
      tls: { ca: bundle && readFileSync(resolve(context.dir, bundle)), rejectUnauthorized: !settings.flag('insecure') },
      retries: settings.count('max_retries') ?? 5,
    };
  }

  endpoint(service: Service): URL {
    const { settings } = this;
    const upper = service.toUpperCase();
    const custom =
      settings.nested('endpoints').string(service) ??
      settings.string(
        service === 's3' ? 'endpoint' : `${service}_endpoint`,
        `AWS_ENDPOINT_URL_${upper}`,
        `AWS_${upper}_ENDPOINT`,
        'AWS_ENDPOINT_URL',
      ) ??
      this.profiles.chosen()?.get('endpoint_url');
    const address = custom ?? this.defaultHost(service);
    return parseHttpUrl(address.includes('://') ? address : `https://${address}`, `endpoints.${service}`);
  }

  /** Signs the request if there are credentials. Throws `AwsError` unless it succeeds. */
  async call(service: Service, request: HttpRequest, credentials?: Credentials): Promise<Buffer> {
    const headers = credentials ? this.sign(service, request, credentials) : request.headers;
    const response = await send({ ...request, headers }, this.transport);
    if (response.status >= 300) throw new AwsError(service, response);
    return response.body;
  }

  private regionOf(service: Service): string {
    return (service === 'sts' && this.settings.string('sts_region')) || this.region;
  }

  private defaultHost(service: Service): string {
    const region = this.regionOf(service);
    const name = this.settings.flag('use_fips_endpoint', 'AWS_USE_FIPS_ENDPOINT') ? `${service}-fips` : service;
    const domain = region.startsWith('cn-') ? 'amazonaws.com.cn' : 'amazonaws.com';
    if (!this.settings.flag('use_dualstack_endpoint', 'AWS_USE_DUALSTACK_ENDPOINT'))
      return `${name}.${region}.${domain}`;
    return service === 's3' ? `${name}.dualstack.${region}.${domain}` : `${name}.${region}.api.aws`;
  }

  private sign(service: Service, request: HttpRequest, credentials: Credentials): Record<string, string> {
    const { method, url, body } = request;
    const date = new Date(this.context.now()).toISOString().replace(/[:-]|\.\d+/g, '');
    const headers = { ...request.headers, 'X-Amz-Date': date };
    const path = url.pathname + url.search;
    const region = this.regionOf(service);
    const signed = aws4.sign({ service, region, method, host: url.host, path, headers, body }, credentials);
    return signed.headers as Record<string, string>;
  }
}

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** The texts of the elements that have this name and no element inside. */
export function xmlTexts(xml: Buffer, name: string): string[] {
  return Array.from(xml.toString().matchAll(new RegExp(`<${name}>([^<]*)</${name}>`, 'g')), ([, text]) =>
    text!.trim().replace(/&(\w+);/g, (whole, entity: string) => ENTITIES[entity] ?? whole),
  );
}
