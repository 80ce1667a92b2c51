/** A report's sentences are written once, and marked up for Markdown, for HTML or for a terminal. */
import type { SourceLocation } from '../result';
import type { Palette } from './colors';
import { htmlText, markdownCode, markdownLink, markdownText, printable } from './escape';

export type SourceUrl = (location: SourceLocation) => string | undefined;

/** `text` and `code` take users' text and escape it. `bold` and `link` take what has been marked up already. */
export interface Markup {
  text(text: string): string;
  code(text: string): string;
  /** As `code`, for a file that is linked to. */
  path(path: string, suffix: string): string;
  bold(marked: string): string;
  link(marked: string, location: SourceLocation | undefined): string;
}

/** One line of a report. */
export type Phrase = (markup: Markup) => string;

const LONGEST_PATH = 48;

/** A path that is a link can do without its first folders. */
function shortPath(path: string, isLinked: boolean): string {
  if (!isLinked || path.length <= LONGEST_PATH) return path;
  const start = path.indexOf('/', path.length - LONGEST_PATH);
  return `…${path.slice(start >= 0 ? start : Math.max(0, path.lastIndexOf('/')))}`;
}

export function markdownMarkup(sourceUrl?: SourceUrl): Markup {
  return {
    text: markdownText,
    code: markdownCode,
    path: (path, suffix) => markdownCode(shortPath(path, sourceUrl !== undefined) + suffix),
    bold: (marked) => `**${marked}**`,
    link: (marked, location) => markdownLink(marked, location && sourceUrl?.(location)),
  };
}

/** For a fold's summary, where GitHub does not read Markdown. */
export function htmlMarkup(sourceUrl?: SourceUrl): Markup {
  const code = (text: string): string => `<code>${htmlText(text)}</code>`;
  return {
    text: htmlText,
    code,
    path: (path, suffix) => code(shortPath(path, sourceUrl !== undefined) + suffix),
    bold: (marked) => `<b>${marked}</b>`,
    link: (marked, location) => {
      const url = location && sourceUrl?.(location);
      return url ? `<a href="${url.replace(/["<>\s]/g, encodeURIComponent)}">${marked}</a>` : marked;
    },
  };
}

export function textMarkup(palette: Palette): Markup {
  const text = (given: string): string => printable(given).replace(/\n+/g, ' ');
  return {
    text,
    code: text,
    path: (path, suffix) => text(path + suffix),
    bold: palette.bold,
    link: (marked) => marked,
  };
}

export function capitalized(marked: string): string {
  return marked.charAt(0).toUpperCase() + marked.slice(1);
}
