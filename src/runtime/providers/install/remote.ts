/** Requests to registries and network mirrors. */
import { isJsonArray, isJsonObject, parseJson, type Json, type JsonObject } from '../../../language/values/json-text';
import { Unavailable, type HostPolicy } from '../../net/hosts';
import { download, LARGE_DOWNLOAD } from '../../net/download';

export interface Document {
  readonly data: JsonObject;
  /** The URL that a field of the document gives, which may be relative to it. */
  readonly link: (field: Json | undefined) => URL;
}

/** `undefined` if the server says that there is none. */
export async function fetchDocument(location: URL, policy: HostPolicy): Promise<Document | undefined> {
  const response = await download(location, policy).catch((cause: unknown) => {
    if (!(cause instanceof Unavailable && cause.status === 404)) throw cause;
  });
  if (!response) return undefined;
  const { url, body } = response;
  return {
    data: objectOf(parseJson(body.toString())),
    link(field) {
      if (typeof field === 'string' && URL.canParse(field, url.href)) return new URL(field, url);
      throw new TypeError(`${url.host} left out an address that the protocol requires`);
    },
  };
}

export async function fetchArchive(location: URL, policy: HostPolicy): Promise<Buffer> {
  return (await download(location, policy, LARGE_DOWNLOAD)).body;
}

/** So that paths are resolved beneath it. */
export function asBase(url: URL): URL {
  return url.pathname.endsWith('/') ? url : new URL(`${url.pathname}/`, url);
}

export function objectOf(data: Json | undefined): JsonObject {
  return isJsonObject(data) ? data : {};
}

export function itemsOf(data: Json | undefined): readonly Json[] {
  return isJsonArray(data) ? data : [];
}

export function isText(data: Json | undefined): data is string {
  return typeof data === 'string';
}
