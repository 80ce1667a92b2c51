import { jsonField, type Download } from '../../net/download';
import { Unavailable } from '../../net/hosts';

/** The real source that a registry or a page names, made absolute. */
export function namedSource({ url, headers, body }: Download): string {
  const text = body.toString();
  const tag = /<meta\s[^<>]*\bname=["']terraform-get["'][^<>]*>/i.exec(text)?.[0] ?? '';
  const source = headers['x-terraform-get'] ?? jsonField(body, 'location') ?? /\bcontent=["']([^"']+)/i.exec(tag)?.[1];
  if (typeof source !== 'string') throw new Unavailable(`${url.host} did not say where the module is.`);
  return /^\.{0,2}\//.test(source) ? new URL(source, url).href : source;
}
