// SQL that writes values as text, and that tells whether text can be read as a value. PostgreSQL before 16 cannot
// try a cast without raising an error, so these are regular expressions.
import { text } from './syntax.js';

type Temporal = 'date' | 'time' | 'zonedTime' | 'timestamp';

export function matches(value: string, pattern: string): string {
  return `${value} ~ ${text(`^(?:${pattern})$`)}`;
}

function replaceAll(value: string, pattern: string, replacement: string): string {
  return `regexp_replace(${value}, ${text(pattern)}, ${text(replacement)}, 'g')`;
}

export function temporalText(value: string, family: Temporal): string {
  const formatted = (operand: string, format: string): string =>
    `replace(to_char(${operand}, '${format}'), '.000000', '')`;
  switch (family) {
    case 'date':
      return `to_char(${value}::timestamp, 'YYYY-MM-DD')`;
    case 'timestamp':
      return formatted(value, 'YYYY-MM-DD HH24:MI:SS.US');
    case 'time':
      return formatted(`${value}::interval`, 'HH24:MI:SS.US');
    case 'zonedTime': {
      const offset = replaceAll(`substring(${value}::text FROM '[-+].*')`, '^(...)$', '\\1:00');
      return `(${temporalText(`${value}::time`, 'time')} || ${offset})`;
    }
  }
}

const leapYear = '[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00';
const dayOfAnyYear = '(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31';
const date = `(?!0000)(?:[0-9]{4}-(?:${dayOfAnyYear})|(?:${leapYear})-02-29)`;
const time = '(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\\.[0-9]{6})?';
const temporalPatterns: Record<Temporal, string> = {
  date,
  time,
  zonedTime: `${time}[-+](?:0[0-9]|1[0-5]):[0-5][0-9]`,
  timestamp: `${date} ${time}`,
};

export function isTemporal(value: string, family: Temporal): string {
  return matches(value, temporalPatterns[family]);
}

/** In a JSON list, times may also be as ISO 8601 has them, with any number of places up to six. */
export function isListedTime(value: string, family: 'time' | 'timestamp'): string {
  const anyPlaces = time.replace('{6}', '{1,6}');
  return matches(value, family === 'time' ? anyPlaces : `${date}[ T]${anyPlaces}(?:Z|\\+00:00)?`);
}

const tail = '[89ab].';
const utf8Character = [
  '0[1-9a-f]|[1-7].',
  `(?:c[2-9a-f]|d.)${tail}`,
  `(?:e0[ab].|ed[89].|e[1-9a-cef]${tail})${tail}`,
  `(?:f0[9ab].|f48.|f[1-3]${tail})${tail}${tail}`,
].join('|');

/** NUL is left out, since text cannot hold it. */
export function isUtf8(bytes: string): string {
  return matches(`encode(${bytes}, 'hex')`, `(?:${utf8Character})*`);
}

const anyString = '"(?:[^"\\\\]|\\\\.)*"';
const hex = '[0-9a-fA-F]';
const unicodeEscape = `u(?!0000|[dD][89a-fA-F])${hex}{4}|u[dD][89abAB]${hex}{2}\\\\u[dD][c-fC-F]${hex}{2}`;
const jsonString = `"(?:[^"\\\\\\x01-\\x1f]|\\\\(?:["\\\\/bfnrt]|${unicodeEscape}))*"`;
const jsonScalar = 'true|false|null|-?(?:0|[1-9][0-9]*)(?:\\.[0-9]+)?(?:[eE][-+]?[0-9]{1,4})?';
/** Control characters, which JSON cannot hold, stand for a string and for any other value. */
const [stringMark, valueMark] = ['\u0001', '\u0002'];
const mark = `[${stringMark}${valueMark}]`;
const member = `${stringMark}:${mark}`;
const flatContainer = `\\[(?:${mark}(?:,${mark})*)?\\]|\\{(?:${member}(?:,${member})*)?\\}`;

export function compactJson(value: string): string {
  return replaceAll(`(${value})::text`, `(${anyString})| `, '\\1');
}

/** Replaces values with marks, innermost first: valid JSON ends as one mark. A repeated key fails, as jsonb drops it. */
export function isJson(value: string): string {
  const marked = replaceAll(replaceAll(value, jsonString, stringMark), jsonScalar, valueMark);
  const shrunk = replaceAll('hope_db_rest', flatContainer, valueMark);
  const valid = [
    `${value} !~ ${text(mark)} AND EXISTS (WITH RECURSIVE hope_db_json (hope_db_rest) AS (`,
    `SELECT ${replaceAll(marked, '[ \\t\\n\\r]', '')} UNION SELECT ${shrunk} FROM hope_db_json)`,
    ` SELECT FROM hope_db_json WHERE ${matches('hope_db_rest', mark)})`,
  ].join('');
  const colons = (json: string): string => `length(${replaceAll(json, `${anyString}|[^:"]`, '')})`;
  return `CASE WHEN ${valid} THEN ${colons(value)} = ${colons(`${value}::jsonb::text`)} ELSE FALSE END`;
}
