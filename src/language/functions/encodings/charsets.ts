/** Character encodings by their IANA names and aliases. Loaded on demand. */
import iconv from 'iconv-lite';
import { FunctionError, QuotingError, quoted } from '../function';

const REPLACEMENT_CHARACTER = '\ufffd';

/** The names that Terraform supports, in lower case. */
const NAMES = new RegExp(
  `^(?:${[
    'utf-8|utf-16(?:[bl]e)?|csutf8|csutf16(?:[bl]e)?',
    'us-ascii|us|iso646-us|ansi_x3\\.4-19(?:68|86)|iso-ir-6|csascii|ibm367|cp367',
    'iso-8859-(?:[1-9]|1[03-6])|iso_8859-(?:[1-9]|1[4-6])(?::\\d{4})?|l(?:atin)?(?:[1-68]|10)|csisolatin[1-6]',
    'latin-9|cyrillic|arabic|greek8?|hebrew|ibm819|cp819|iso-ir-100',
    '(?:windows-|cswindows)(?:874|125[0-8])|(?:koi8-|cskoi8)[ru]|macintosh|mac|csmacintosh',
    '(?:ibm|cp)?(?:437|85[025]|86[02356])|ibm00858|cp00858',
    'shift_jis|ms_kanji|csshiftjis|euc-jp|euc-kr|cseuckr|gbk|cp936|ms936|windows-936|gb18030|big5|csbig5',
  ].join('|')})$`,
);

function codecName(name: string): iconv.Encoding {
  const lower = name.trim().toLowerCase();
  const codec = lower.replace(/^cs(?=utf|windows|koi8)/, '').replace(/^(ibm|cp)00/, '$1');
  if (NAMES.test(lower) && iconv.encodingExists(codec)) return codec;
  throw new QuotingError('this is not the IANA name of a supported encoding', quoted(name), 1);
}

function isUtf16WithMark(codec: string): boolean {
  return codec.replace('-', '') === 'utf16';
}

export function encodeText(text: string, name: string): Buffer {
  const codec = codecName(name);
  if (isUtf16WithMark(codec)) return iconv.encode(text, 'utf-16be', { addBOM: true });
  const bytes = iconv.encode(text, codec);
  if (iconv.decode(bytes, codec, { stripBOM: false }) === text) return bytes;
  throw new FunctionError('the string has characters that this encoding lacks', 0);
}

export function decodeText(bytes: Buffer, name: string): string {
  const codec = codecName(name);
  const littleEndian = bytes[0] === 0xff && bytes[1] === 0xfe;
  const text = isUtf16WithMark(codec)
    ? iconv.decode(bytes, littleEndian ? 'utf-16le' : 'utf-16be')
    : iconv.decode(bytes, codec, { stripBOM: false });
  const truncated = /^utf-?16/.test(codec) && bytes.length % 2 === 1;
  if (truncated || text.includes(REPLACEMENT_CHARACTER) || /\p{Surrogate}/u.test(text)) {
    throw new FunctionError('the data has bytes that mean nothing in this encoding', 0);
  }
  return text;
}
