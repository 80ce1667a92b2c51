/** Case mapping one code point at a time: no letter turns into two, and none depends on its neighbours. */

const NOT_ASCII = /[^\0-\x7f]/;
const CODE_POINT = /./gsu;
/** Beyond ASCII, only white space ends a word. */
const WORD_START = /(?<=^|[^\w\x80-\u{10ffff}]|\p{White_Space})./gsu;

/** Digraphs that have a title form, such as "ǅ", which lies between its upper and lower forms. */
const TITLE_DIGRAPHS = [0x1c5, 0x1c8, 0x1cb, 0x1f2];
const GEORGIAN = /[\u10d0-\u10ff]/;
const IOTA_SUBSCRIPT = '\u0345';

export function upperCase(text: string): string {
  return NOT_ASCII.test(text) ? text.replace(CODE_POINT, upperLetter) : text.toUpperCase();
}

export function lowerCase(text: string): string {
  return NOT_ASCII.test(text)
    ? text.replace(CODE_POINT, (letter) => [...letter.toLowerCase()][0]!)
    : text.toLowerCase();
}

export function titleCase(text: string): string {
  return text.replace(WORD_START, (letter) => {
    const digraph = TITLE_DIGRAPHS.find((code) => Math.abs(code - letter.charCodeAt(0)) <= 1);
    return digraph ? String.fromCharCode(digraph) : GEORGIAN.test(letter) ? letter : upperLetter(letter);
  });
}

function upperLetter(letter: string): string {
  const upper = letter.toUpperCase();
  if (upper.length === letter.length) return upper;
  const decomposed = letter.normalize('NFD');
  if (!decomposed.endsWith(IOTA_SUBSCRIPT)) return letter;
  const capital = (decomposed.slice(0, -1).toUpperCase() + IOTA_SUBSCRIPT).normalize('NFC');
  return capital.length === 1 ? capital : letter;
}
