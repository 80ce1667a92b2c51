const INVALID = 'Invalid character';
const UNSUPPORTED = 'Unsupported operator';

const KNOWN_CAUSES: readonly (readonly [characters: RegExp, title: string, detail: string])[] = [
  [
    /[“”„‘’]/,
    INVALID,
    'This is a curly quote, as word processors and web pages write them. Use a straight quote (") instead.',
  ],
  [/['`]/, INVALID, 'Strings are written in double quotes ("), or as a heredoc (<<EOT) for several lines.'],
  [
    /;/,
    INVALID,
    'A semicolon separates nothing here. Put each argument on a line of its own, and commas between items.',
  ],
  [/[&|]/, UNSUPPORTED, 'There are no bitwise operators. For logic, write && or ||.'],
  [/[~^]/, UNSUPPORTED, 'There are no bitwise operators. For negation write !, and for a power, pow(a, b).'],
  [/\$/, INVALID, '"${...}" belongs inside a quoted string. Outside one, write the expression on its own.'],
  [/…/, INVALID, 'This is the single character "…". To expand arguments, write three full stops.'],
  [/[–—−]/, INVALID, 'This is a typographic dash. Use a plain hyphen (-) instead.'],
  [/\r/, INVALID, 'This line ends in a carriage return alone. Save the file with LF or CRLF line endings.'],
  [/\ufeff/, INVALID, 'This is a byte-order mark, which is allowed only at the start of a file. Remove it.'],
  [
    /[\p{Zs}\p{Cf}]/u,
    INVALID,
    'This is a no-break space or another invisible character. Replace it with a plain space.',
  ],
];

/** Explains a character that can begin no token, naming how it probably got there. */
export function describeStrayCharacter(character: string): { title: string; detail: string } {
  const [, title, detail] = KNOWN_CAUSES.find(([characters]) => characters.test(character)) ?? [];
  return {
    title: title ?? INVALID,
    detail: detail ?? 'The language does not use this character outside strings and comments.',
  };
}
