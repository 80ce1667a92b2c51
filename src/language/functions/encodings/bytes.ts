/** Between bytes and the strings of the language. */
import { isUtf8 } from 'node:buffer';
import { FunctionError } from '../function';

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** The standard alphabet, padded. Line breaks are ignored. */
export function decodeBase64(text: string, argument: number): Buffer {
  const joined = text.replace(/[\r\n]/g, '');
  if (joined.length % 4 !== 0 || !BASE64.test(joined))
    throw new FunctionError('the string is not valid Base64', argument);
  return Buffer.from(joined, 'base64');
}

/** Keeps a byte-order mark. `subject` names the bytes in the error. */
export function decodeUtf8(bytes: Uint8Array, subject: string): string {
  if (!isUtf8(bytes)) throw new FunctionError(`${subject} is not valid UTF-8`, 0);
  return asBuffer(bytes).toString();
}
