import { familyOf } from '../../../src/model/column-type.js';
import type { ColumnType } from '../../../src/model/schema.js';
import { isWideDecimal } from './types.js';

/** The condition that text is a UUID in lower case. */
export function isUuid(text: string): string {
  return `${text} GLOB '${[8, 4, 4, 4, 12].map((digits) => '[0-9a-f]'.repeat(digits)).join('-')}'`;
}

/**
 * The condition that a value is in the one form in which hope-db stores it. SQLite keeps whatever it is given, so other
 * forms come from other tools and from SQL such as CURRENT_TIMESTAMP. Undefined for a type that has no other form.
 */
export function isOwnForm(value: string, type: ColumnType): string | undefined {
  const like = (pattern: string, but?: string): string =>
    `${value} glob '${pattern}'${but === undefined ? '' : ` and ${value} not glob '${but}'`}`;
  if (type.name === 'CHAR') return `${value} not glob '* '`;
  if ('scale' in type) {
    if (!isWideDecimal(type)) return `round(${value}, ${type.scale}) = ${value}`;
    const places = type.scale > 0 ? `instr(${value}, '.') = length(${value}) - ${type.scale} and ` : '';
    const characters = like(`*${type.scale > 0 ? '.*' : ''}`, type.scale > 0 ? '*[^0-9.-]*' : '*[^0-9-]*');
    return `(typeof(${value}) = 'text' and ${places}${characters} and ltrim(${value}, '-') not glob '0[0-9]*')`;
  }
  switch (familyOf(type)) {
    case 'boolean':
      return `${value} in (0, 1)`;
    case 'date':
      return like('????-??-??');
    case 'time':
      return `(${like('??:??:??')} or ${like('??:??:??.??????', '*.000000')})`;
    case 'zonedTime':
      return `((${like('??:??:??[+-]??:??')} or ${like('??:??:??.??????[+-]??:??', '*.000000*')}) and ${value} not glob '*-00:00')`;
    case 'timestamp':
      return `(${like('????-??-?? ??:??:??.???', '*Z')} or ${like('????-??-?? ??:??:??.[0-9][0-9][0-9][0-9][0-9][0-9]', '*000')})`;
    default:
      return undefined;
  }
}
