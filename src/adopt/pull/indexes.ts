import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { ForeignKey, Index } from '../../model/schema.js';
import { type FieldModel, given, type OptionSource, quoted } from './message-model.js';

interface IndexContext {
  /** The name of each column's field. */
  readonly names: ReadonlyMap<string, string>;
  readonly references: readonly ForeignKey[];
  readonly fields: readonly FieldModel[];
  /** The name, as stored, that an index has when it is given none. */
  derive(prefix: 'UK' | 'IDX', columns: readonly string[]): string;
  /** Reserves a name for an index. False if it is taken, or if the engine would store it otherwise. */
  canName(name: string): boolean;
}

/** The table options for indexes, and the fields for which `unique: true` declares the whole key. */
export function indexOptionsOf(
  table: CatalogTable,
  indexes: readonly Index[],
  { names, references, fields, derive, canName }: IndexContext,
): { options: OptionSource[]; unique: Set<FieldModel> } {
  const options: OptionSource[] = [];
  const unique = new Set<FieldModel>();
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
