import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { ForeignKey, Index } from '../../model/schema.js';
import { type FieldSketch, given, type Option, quoted } from './message-model.js';

export interface IndexSetting {
  /** Of fields, by their columns. */
  readonly names: ReadonlyMap<string, string>;
  readonly references: readonly ForeignKey[];
  readonly fields: readonly FieldSketch[];
  /** The name, as stored, that an index has when it is given none. */
  derive(prefix: 'UK' | 'IDX', columns: readonly string[]): string;
  /** Takes a name for an index, if the options can give it. */
  canName(name: string): boolean;
}

/** The table options for indexes, and the fields whose `unique: true` says all of a key. */
export function sketchIndexes(
  table: CatalogTable,
  indexes: readonly Index[],
  { names, references, fields, derive, canName }: IndexSetting,
): { options: Option[]; unique: Set<FieldSketch> } {
  const options: Option[] = [];
  const unique = new Set<FieldSketch>();
  for (const { name, kind, columns, amongLive } of withoutRepeats(table, indexes)) {
    const isKey = kind === 'uniqueKey' || (amongLive === true && /^uk_/i.test(name));
    const isNamed = canName(name) && derive(isKey ? 'UK' : 'IDX', columns) !== name;
    const only = columns.length === 1 && !isNamed && fields.find(({ column }) => column.name === columns[0]);
    if (only && isKey) unique.add(only);
    if (only && (isKey || (kind === 'index' && comesWithReference(table, only.column.name, references)))) continue;

    const parts = given({
      name: isNamed && quoted(name),
      column_list: `[${columns.map((column) => quoted(names.get(column) ?? column)).join(', ')}]`,
      unique: kind !== 'index' && !isKey && 'true',
    });
    options.push([isKey ? 'unique_constraints' : 'indexes', `{ ${parts.map((part) => part.join(': ')).join(', ')} }`]);
  }
  return { options, unique };
}

/** The options make one unique key on a set of columns, and none on the primary key. */
function withoutRepeats({ primaryKey }: CatalogTable, indexes: readonly Index[]): Index[] {
  const setOf = (columns: readonly string[]): string => columns.toSorted().join('\0');
  const seen = new Set([setOf(primaryKey)]);
  return indexes.filter(
    ({ kind, columns }) => kind === 'index' || (!seen.has(setOf(columns)) && seen.add(setOf(columns))),
  );
}

/** A reference makes an index on its column when no other key starts with it. */
function comesWithReference(
  { primaryKey, indexes }: CatalogTable,
  column: string,
  references: readonly ForeignKey[],
): boolean {
  const covers = [primaryKey, ...indexes.map(({ columns }) => columns)].filter(([first]) => first === column);
  return covers.length === 1 && references.some(({ columns }) => columns[0] === column);
}
