import picocolors from 'picocolors';

export type Palette = ReturnType<typeof picocolors.createColors>;

export const PLAIN: Palette = picocolors.createColors(false);

/** Colour goes to terminals only, unless FORCE_COLOR asks for it; NO_COLOR and `-no-color` always win. */
export function paletteFor(
  stream: { readonly isTTY?: boolean },
  env: Readonly<Record<string, string | undefined>>,
  noColorFlag = false,
): Palette {
  if (noColorFlag || env.NO_COLOR) return PLAIN;
  const wanted = env.FORCE_COLOR ? !['0', 'false'].includes(env.FORCE_COLOR) : stream.isTTY && env.TERM !== 'dumb';
  return wanted ? picocolors.createColors(true) : PLAIN;
}
