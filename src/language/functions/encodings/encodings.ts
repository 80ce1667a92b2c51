import { LIMITS, LimitExceeded, checkLimit } from '../../limits';
import { FunctionError, type FunctionGroup } from '../function';
import { onDemand } from '../on-demand';
import { textFunction } from '../parameters';
import { decodeBase64, decodeUtf8 } from './bytes';

const zlib = onDemand(() => import('node:zlib'));
const gzip = onDemand(() => import('./gzip/gzip'));
const charsets = onDemand(() => import('./charsets'));

export function encodingFunctions(): FunctionGroup {
  return {
    base64encode: textFunction(['str'], (text) => Buffer.from(text).toString('base64')),
    base64decode: textFunction(['str'], (text) => decodeUtf8(decodeBase64(text, 0), 'the decoded data')),
    base64gzip: textFunction(['str'], (text) => gzip().gzip(Buffer.from(text)).toString('base64')),
    base64gunzip: textFunction(['str'], (text) => decodeUtf8(gunzip(decodeBase64(text, 0)), 'the decompressed data')),
    textencodebase64: textFunction(['string', 'encoding'], (text, name) =>
      charsets().encodeText(text, name).toString('base64'),
    ),
    textdecodebase64: textFunction(['source', 'encoding'], (text, name) =>
      charsets().decodeText(decodeBase64(text, 0), name),
    ),
    urlencode: textFunction(['str'], encodeQuery),
    urldecode: textFunction(['str'], decodeQuery),
  };
}

function gunzip(bytes: Buffer): Buffer {
  const { gunzipSync } = zlib();
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.valueSize.max });
  } catch (fault) {
    throw fault instanceof RangeError
      ? new LimitExceeded('valueSize')
      : new FunctionError('the data is not valid gzip', 0);
  }
}

function encodeQuery(text: string): string {
  checkLimit('valueSize', Buffer.byteLength(text));
  return encodeURIComponent(text).replace(/%20|[!'()*]/g, (found) =>
    found === '%20' ? '+' : `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

function decodeQuery(text: string): string {
  if (/%(?![0-9a-f]{2})/i.test(text)) throw new FunctionError('a % must be followed by two hexadecimal digits', 0);
  return text
    .replaceAll('+', ' ')
    .replace(/(?:%..)+/g, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
