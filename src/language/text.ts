/** Below U+0300 nothing combines, so text there is already NFC and each character but CRLF is one grapheme. */
const MAY_COMBINE = /[\u0300-\uffff]/;

/** Segmenting costs time quadratic in the input's length, so long text goes through in windows. */
const SEGMENT_WINDOW = 1024;

/** Terraform counts by Unicode 15.0, in which a consonant after a virama still begins a new grapheme. */
const INDIC_CONJUNCT = /(?=[\u0915-\u0d3a])(?=\p{L})(?<=[\u094d\u09cd\u0acd\u0b4d\u0c4d\u0d4d][\p{M}\u200d]*)/u;

let segmenter: Intl.Segmenter | undefined;

export function normalizeText(text: string): string {
  return MAY_COMBINE.test(text) ? text.normalize('NFC') : text;
}

function isOneGraphemePerUnit(text: string): boolean {
  return !MAY_COMBINE.test(text) && !text.includes('\r\n');
}

export function graphemes(text: string): string[] {
  if (isOneGraphemePerUnit(text)) return text.split('');
  segmenter ??= new Intl.Segmenter('en', { granularity: 'grapheme' });
  const found: string[] = [];
  for (let start = 0, window = SEGMENT_WINDOW; start < text.length;) {
    const segments = Array.from(segmenter.segment(text.slice(start, start + window)), (part) => part.segment);
    // The window may have cut a surrogate pair or a cluster: its last two segments are read again.
    if (start + window < text.length) segments.length = Math.max(0, segments.length - 2);
    window = segments.length === 0 ? window * 2 : SEGMENT_WINDOW;
    for (const segment of segments) {
      if (segment.length > 2) found.push(...segment.split(INDIC_CONJUNCT));
      else found.push(segment);
      start += segment.length;
    }
  }
  return found;
}

export function graphemeCount(text: string): number {
  return isOneGraphemePerUnit(text) ? text.length : graphemes(text).length;
}

/** Orders strings by code point, as Terraform's bytewise UTF-8 comparison does. JavaScript's `<` differs past U+D7FF. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return x >= 0xd800 && y >= 0xd800 ? surrogatesLast(x) - surrogatesLast(y) : x - y;
  }
  return a.length - b.length;
}

function surrogatesLast(unit: number): number {
  return unit < 0xe000 ? unit + 0x2000 : unit - 0x800;
}

/** `1 resource`, `2 resources`. */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${count} ${count === 1 ? singular : plural}`;
}
