/**
 * Gzip with the very bytes that Terraform gives. Zlib compresses differently, and a changed `user_data` would
 * replace every machine that Terraform made.
 */
import { crc32 } from 'node:zlib';
import { BitWriter, writeBlock, writeStoredBlock } from './blocks';
import { findRepeats, type Token } from './repeats';

/** Deflate, with no name or time, on an unknown system. */
const HEADER = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
const TOKENS_PER_BLOCK = 2 ** 14;

export function gzip(data: Buffer): Buffer {
  const writer = new BitWriter();
  let tokens: Token[] = [];
  let start = 0;
  let end = 0;
  for (const token of findRepeats(data)) {
    tokens.push(token);
    end += typeof token === 'number' ? 1 : token.length;
    if (tokens.length < TOKENS_PER_BLOCK && end < data.length) continue;
    writeBlock(writer, tokens, data.subarray(start, end));
    [tokens, start] = [[], end];
  }
  // Terraform flushes, and then closes.
  for (const final of [false, true]) writeStoredBlock(writer, data.subarray(0, 0), final);
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc32(data));
  trailer.writeUInt32LE(data.length, 4);
  return Buffer.concat([Buffer.from(HEADER), writer.finish(), trailer]);
}
