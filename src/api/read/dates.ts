import type { Located } from '../../proto/declarations.js';
import type { DateType } from '../api.js';
import type { ApiReport } from './report.js';

const namedFormats: readonly (readonly [name: string, number: number, letters: string])[] = [
  ['BASIC_ISO_DATE', 0, 'yyyyMMdd'],
  ['ISO_LOCAL_DATE', 1, 'yyyy-MM-dd'],
  ['ISO_TIME', 2, 'HH:mm:ss.SSSSSSS'],
  ['ISO_LOCAL_TIME', 3, 'HH:mm:ss'],
  ['ISO_LOCAL_DATE_TIME', 7, "yyyy-MM-dd'T'HH:mm:ss"],
  ['YYYY_MM_DD_HH_MM_SS', 15, 'yyyy-MM-dd HH:mm:ss'],
  ['YYYY_MM_DD_HH_MM_SS_SSS', 16, 'yyyy-MM-dd HH:mm:ss:SSS'],
  ['SLASH_YYYY_MM_DD', 17, 'yyyy/MM/dd'],
  ['SLASH_YYYY_MM_DD_HH_MM_SS', 18, 'yyyy/MM/dd HH:mm:ss'],
  ['SLASH_YYYY_MM_DD_HH_MM_SS_SSS', 19, 'yyyy/MM/dd HH:mm:ss:SSS'],
  ['HH_MM', 20, 'HH:mm'],
];

export const dateFormatNumbers = Object.fromEntries(namedFormats.map(([name, number]) => [name, number]));

const dateLetters = /[GuyDMLdgQqYwWEecF]/;
const timeLetters = /[aBhKkHmsSAnN]/;
const zoneLetters = /[VvzOXxZp]/;

/** Quoted text, a quote that is never closed, a run of one letter, or any other character. */
const piecePattern = /'(?:[^']|'')*'|'|([A-Za-z])\1*|./gsu;

const runPatterns: Readonly<Record<string, string>> = {
  MM: '(0[1-9]|1[0-2])',
  dd: '(0[1-9]|[12][0-9]|3[01])',
  HH: '([01][0-9]|2[0-3])',
  mm: '[0-5][0-9]',
  ss: '[0-5][0-9]',
};

/** From the name of one of ApiHug's formats, or else the letters of Java's DateTimeFormatter. */
export function dateType({ value, place }: Located, report: ApiReport): DateType | undefined {
  const [name, , letters = value] = namedFormats.find(([name]) => name === value) ?? [];
  const pieces = letters.match(piecePattern) ?? [];
  const runs = pieces.filter((piece) => /^[A-Za-z]/.test(piece));
  const [hasDate, hasTime] = [dateLetters, timeLetters].map((kind) => runs.some((run) => kind.test(run)));
  const fault = faultIn(pieces, runs) ?? (hasDate || hasTime ? undefined : 'it has no letter of a date or a time');
  if (fault) return report.error(place, `"${value}" is not a date format: ${fault}`);

  const patterns = pieces.map(patternOf);
  const pattern = patterns.includes(undefined) ? undefined : `^${patterns.join('')}$`;
  return { kind: hasDate && hasTime ? 'date-time' : hasDate ? 'date' : 'time', format: { name, letters, pattern } };
}

function faultIn(pieces: readonly string[], runs: readonly string[]): string | undefined {
  if (pieces.includes("'")) return 'a quote is never closed';
  const unknown = runs.find((run) => ![dateLetters, timeLetters, zoneLetters].some((kind) => kind.test(run)));
  if (unknown) return `the letter ${unknown[0]} means nothing unless it is in single quotes`;
  const long = runs.find((run) => /^(?:[dhHkKms]{3}|S{10})/.test(run));
  if (long) return `${long} has too many letters`;
  const reserved = pieces.find((piece) => /^[#{}]$/.test(piece));
  if (reserved) return `${reserved} must be in single quotes`;
  let depth = 0;
  for (const piece of pieces) {
    if (piece === '[') depth++;
    if (piece === ']' && --depth < 0) return 'a ] has no [';
  }
  return undefined;
}

/** Undefined for words, zones and optional parts. */
function patternOf(piece: string): string | undefined {
  if (/^(?:[yuY]{2}|[yuY]{4}|S+|hh|kk|KK)$/.test(piece)) return `[0-9]{${piece.length}}`;
  if (/^[MdHhkKms]$/.test(piece)) return '[0-9]{1,2}';
  if (/^[A-Za-z[\]]/.test(piece)) return runPatterns[piece];
  const literal = piece.startsWith("'") ? piece.slice(1, -1).replaceAll("''", "'") || "'" : piece;
  return literal.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
