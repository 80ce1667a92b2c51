/** Between bytes and the strings of the language. */
import { isUtf8 } from 'node:buffer';
import { wideEncodingOf } from '../../syntax/encoding';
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
  if (isUtf8(bytes)) return asBuffer(bytes).toString();
  const likely = wideEncodingOf(bytes) ?? 'binary, or in a legacy code page such as Windows-1252';
  throw new FunctionError(`${subject} is not valid UTF-8, and is probably ${likely}`, 0);
}
