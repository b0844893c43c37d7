import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { subject, type Template } from '../../api/runtime.js';
import { inTurn, template } from '../../shared/sql/template.js';
import { isInexact, type JsonPart, longInteger, partsOf, readJson } from '../../shared/values/json.js';

/**
 * Compares part by part, since neither engine's own equality agrees with a read on long numbers, and MariaDB 10.6 has
 * none. With `keepsText`, the engine stores JSON as it was written.
 */
export function sameJson(json: string, item: ColumnType | undefined, keepsText: boolean): Template {
  const tests = [...partsOf(readJson(json))].flatMap(({ path, value }) => {
    if (item && path.length > 0) return [sameItem(partAt([subject], path), value, item)];
    if (!keepsText || path.every((step) => typeof step === 'number'))
      return testsOf(partAt([subject], path), value, keepsText);
    const document = path.filter((step) => typeof step === 'string').reduce(respelled, textOf([subject]));
    // The last part at this path may be in a parent that a later one replaces.
    const isInParent = template`json_contains_path(${lastAt(document, path.slice(0, -1))}, 'one', ${pathTo(path.slice(-1))})`;
    return [isInParent, ...testsOf(lastAt(document, path), value, keepsText)];
  });
  const isVerbatim = template`${bytesOf([subject])} = ${bytesOf([{ value: json }])}`;
  return template`case when json_valid(${subject}) is not true then null when ${isVerbatim} then true ${inTurn(tests)} end`;
}

function partAt(document: Template, path: JsonPart['path']): Template {
  return template`json_extract(${document}, ${pathTo(path)})`;
}

/** Of a key that is there twice, a read takes the last. One path gives the first, and two give a list of all. */
function lastAt(document: Template, path: JsonPart['path']): Template {
  if (path.length === 0) return document;
  const all = template`json_extract(${document}, ${pathTo(path)}, ${pathTo(path)})`;
  return template`json_extract(${all}, concat('$[', json_length(${all}) - 1, ']'))`;
}

const skipOtherStrings = String.raw`"(?:[^"\\]++|\\.)*+"(*SKIP)(*FAIL)`;

/** MariaDB finds a key only as the path spells it, so each spelling with other escapes is replaced by that one. */
function respelled(document: Template, key: string): Template {
  const characters = [...key].map((character) => {
    const units = character.split('').map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const plain = JSON.stringify(character).slice(1, -1);
    return `(?:\\Q${plain}\\E|(?i:\\Q${units.join('')}\\E)${character === '/' ? '|\\\\/' : ''})`;
  });
  const pattern = `(?-i)"${characters.join('')}"|${skipOtherStrings}`;
  return template`regexp_replace(${document}, ${literal(pattern)}, ${literal(JSON.stringify(key).replaceAll('\\', '\\\\'))})`;
}

/** After a key with `\"` in it, MariaDB's JSON_KEYS may take another key for a repeat, and leave it out. */
function withoutEscapedQuotes(json: Template): Template {
  return template`regexp_replace(${json}, ${literal(String.raw`\\\\(*SKIP)(*FAIL)|\\"`)}, ${literal('\\\\u0022')})`;
}

function pathTo(path: JsonPart['path']): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${JSON.stringify(step)}`));
  return literal(`$${steps.join('')}`);
}

/** In hexadecimal, which no SQL mode reads otherwise. */
function literal(text: string): string {
  return `_utf8mb4 x'${Buffer.from(text).toString('hex')}'`;
}

function testsOf(part: Template, value: unknown, keepsText: boolean): Template[] {
  const json = textOf(part);
  const startsWith = (character: string): Template => template`ascii(${json}) = ascii('${character}')`;
  if (Array.isArray(value)) return [startsWith('['), template`json_length(${part}) = ${String(value.length)}`];
  if (typeof value === 'object' && value !== null) {
    const keys = template`json_keys(${keepsText ? withoutEscapedQuotes(json) : part})`;
    return [startsWith('{'), template`json_length(${keys}) = ${String(Object.keys(value).length)}`];
  }
  if (typeof value === 'string') return [...(isInexact(value) ? [] : [startsWith('"')]), sameText(part, value)];
  if (typeof value !== 'number') return [template`${json} = '${String(value)}'`];
  return [
    template`${json} regexp '^-?[0-9]'`,
    template`cast(${json} as double) = ${{ value }}`,
    template`${json} not regexp '${longInteger}' or ${json} = '${String(value)}'`,
  ];
}

/** An array's item is read by its type, whether or not it is in quotes. */
function sameItem(part: Template, value: unknown, type: ColumnType): Template {
  const text = textOf(template`json_unquote(${part})`);
  const given = textOf([{ value: String(value) }]);
  const sameAs = (sqlType: string): Template => template`cast(${text} as ${sqlType}) = cast(${given} as ${sqlType})`;
  switch (familyOf(type)) {
    case 'integer':
    case 'decimal':
      return sameAs(`decimal(65, ${'scale' in type ? type.scale : 0})`);
    case 'float':
      return sameAs('double');
    case 'time':
      return sameAs('time(6)');
    case 'boolean':
      return template`(lower(${text}) not in ('false', 'f', '0')) = ${String(value)}`;
    case 'uuid':
      return template`${bytesOf(template`lower(${text})`)} = ${bytesOf(given)}`;
    case 'timestamp': {
      const local = template`cast(regexp_replace(${text}, ' ?(Z|[+-][0-9]{2}:[0-9]{2})$', '') as datetime(6))`;
      const offset = template`if(${text} regexp '[+-][0-9]{2}:[0-9]{2}$', replace(right(${text}, 6), '+', ''), '00:00')`;
      return template`subtime(${local}, ${offset}) = cast(replace(${given}, 'Z', '') as datetime(6))`;
    }
    default:
      return sameText(part, String(value));
  }
}

function sameText(part: Template, value: string): Template {
  return template`${bytesOf(template`json_unquote(${part})`)} = ${bytesOf([{ value }])}`;
}

function textOf(expression: Template): Template {
  return template`convert(${expression} using utf8mb4)`;
}

/** Bytes are equal under no collation, and with no padding. */
function bytesOf(expression: Template): Template {
  return template`cast(${textOf(expression)} as binary)`;
}
