import { ModuleUnavailable, type HostPolicy } from './hosts';

const MAX_REDIRECTS = 10;
const MODULE_LIMITS = { maxBytes: 128 * 2 ** 20, timeoutMs: 60_000 };

export interface Download {
  /** After redirects. */
  readonly url: URL;
  readonly headers: Headers;
  readonly body: Buffer;
}

/** Follows redirects itself, so that each hop is checked, and gets only the token of its own host. */
export async function download(start: URL, policy: HostPolicy, limits = MODULE_LIMITS): Promise<Download> {
  const signal = AbortSignal.timeout(limits.timeoutMs);
  let url = start;
  try {
    for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
      policy.check(url);
      const token = policy.tokenFor(url);
      const headers = { 'user-agent': 'planwright', ...(token ? { authorization: `Bearer ${token}` } : {}) };
      const response = await fetch(url, { headers, redirect: 'manual', signal });
      if (response.ok) return { url, headers: response.headers, body: await readBody(response, url, limits.maxBytes) };
      await response.body?.cancel();
      const location = response.status < 400 ? response.headers.get('location') : null;
      if (location === null)
        throw new ModuleUnavailable(`${url.host} answered with status ${response.status}.`, response.status);
      url = new URL(location, url);
    }
  } catch (cause) {
    if (cause instanceof ModuleUnavailable) throw cause;
    // The cause's own message may quote the URL or a header, credentials included.
    const code = (cause as { cause?: { code?: string } }).cause?.code;
    throw new ModuleUnavailable(`${url.host} could not be reached (${code ?? (cause as Error).name}).`);
  }
  throw new ModuleUnavailable(`${start.host} redirected too many times.`);
}

async function readBody(response: Response, url: URL, maxBytes: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    size += chunk.length;
    if (size > maxBytes) throw new ModuleUnavailable(`${url.host} sent more than ${maxBytes / 2 ** 20} MiB.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The real source that a registry or a page names, made absolute. */
export function namedSource({ url, headers, body }: Download): string {
  const text = body.toString();
  const tag = /<meta\s[^<>]*\bname=["']terraform-get["'][^<>]*>/i.exec(text)?.[0] ?? '';
  const source =
    headers.get('x-terraform-get') ?? jsonField(body, 'location') ?? /\bcontent=["']([^"']+)/i.exec(tag)?.[1];
  if (typeof source !== 'string') throw new ModuleUnavailable(`${url.host} did not say where the module is.`);
  return /^\.{0,2}\//.test(source) ? new URL(source, url).href : source;
}

/** A field of a JSON object; `undefined` for anything else that a server may send. */
export function jsonField(body: Buffer, name: string): unknown {
  try {
    return (JSON.parse(body.toString()) as Record<string, unknown>)[name];
  } catch {
    return undefined;
  }
}
