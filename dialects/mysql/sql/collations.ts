import { definitionOf } from '../../../src/model/column.js';
import type { Column } from '../../../src/model/schema.js';
import { findClause } from '../../../src/sql/column-definition.js';
import { lexicon } from './lexicon.js';

/** The character sets of both servers, by the most bytes that a character takes. */
const byWidth = [
  'armscii8 ascii cp1250 cp1251 cp1256 cp1257 cp850 cp852 cp866 dec8 geostd8 greek hebrew hp8 keybcs2 koi8r koi8u ' +
    'latin1 latin2 latin5 latin7 macce macroman swe7 tis620',
  'big5 cp932 euckr gb2312 gbk sjis ucs2',
  'eucjpms ujis utf8mb3',
  'gb18030 utf16 utf16le utf32 utf8mb4',
];
const widths = new Map(byWidth.flatMap((names, at) => names.split(' ').map((name) => [name, at + 1] as const)));

/** As the catalog spells it. */
export function normalizeCollation(collation: string): string {
  return collation.toLowerCase().replace(/^utf8_/, 'utf8mb3_');
}

/** The name of a collation starts with that of its character set. Without a collation, text is utf8mb4. */
export function characterSetOf(collation = 'utf8mb4'): string {
  return normalizeCollation(collation).replace(/_.*/s, '');
}

export function isCollationName(collation: string): boolean {
  return /^[a-z\d]+_\w+$/i.test(collation) && widths.has(characterSetOf(collation));
}

export function bytesPerCharacter(collation: string | undefined): number {
  return widths.get(characterSetOf(collation)) ?? 4;
}

/** The collation that a column states, as an option or in its `column_definition`. */
export function statedCollation(column: Column): string | undefined {
  const definition = definitionOf(column, lexicon);
  const stated = (definition && findClause(definition, 'collate')?.argument.replace(/[`'"]/g, '')) ?? column.collation;
  return stated && normalizeCollation(stated);
}

/**
 * What new text takes from an adopted table that ignores case, so that it compares as its neighbours do. It is always
 * utf8mb4, because the column was not declared to hold less.
 */
export function caseIgnoringCollation(ofTable: string | undefined): string | undefined {
  if (!ofTable?.endsWith('_ci')) return undefined;
  if (ofTable.startsWith('utf8mb4_')) return ofTable;
  const hasTwin = /^utf8(mb3)?_/.test(ofTable) && !/mysql500|tolower/.test(ofTable);
  return hasTwin ? ofTable.replace(/^\w+?_/, 'utf8mb4_') : 'utf8mb4_general_ci';
}
