import { familyOf } from '../../../src/model/column-type.js';
import type { Column, KeyGeneration, ObjectName, Table } from '../../../src/model/schema.js';
import type { LiquibaseEntry, PulledColumn, PulledObject, PulledTable } from '../../api/adoption.js';
import type { CatalogColumn, UnmanagedPart } from '../../api/catalog.js';

/** The column by its declaration. It is by `sql` if that falls short, or if the dialect says that `sql` is needed. */
export function pulledColumn(table: Table, column: CatalogColumn, sql: string, isNeeded = false): PulledColumn {
  const { declaration: declared = column, ...actual } = column;
  const generated = declarableGeneration(table, declared);
  const isChangingKey = table.primaryKey.includes(column.name) && (declared.computed || declared.onUpdateNow);
  if (isNeeded || isChangingKey || declared.definition !== undefined || declared.generated !== generated) {
    return { ...actual, generated: declarableGeneration(table, column), definition: sql, sql };
  }
  return { ...declared, nativeType: actual.nativeType, options: actual.options, sql };
}

/** A trigger, policy or rule that one statement makes. A trigger that is then disabled would drift from its file. */
function fitsFile({ kind, create: [first, ...rest] }: UnmanagedPart): boolean {
  const isWhole = first !== undefined && rest.every((sql) => sql.startsWith('COMMENT'));
  return isWhole && ['trigger', 'policy', 'other'].includes(kind);
}

/** The part without the statement that its SQL file has. */
export function beyondFile(part: UnmanagedPart): UnmanagedPart {
  return fitsFile(part) ? { ...part, create: part.create.slice(1) } : part;
}

/** The SQL files for the parts of a table or view. */
export function partObjects({ name: on, extras }: Pick<PulledTable, 'name' | 'extras'>): PulledObject[] {
  return extras.filter(fitsFile).map(({ name, create: [sql = ''] }) => ({ name, on, sql }));
}

/** How a column is filled, if `generated_value` can say it: only of an integer that is the whole key. */
export function declarableGeneration({ primaryKey }: Table, column: Column): KeyGeneration | undefined {
  const isWholeKey = primaryKey.length === 1 && primaryKey[0] === column.name;
  return isWholeKey && familyOf(column.type) === 'integer' ? column.generated : undefined;
}

/** The names of the sequences that `generated_value` makes. */
export function declarableSequences(table: Table): string[] {
  const generators = table.columns.map((column) => declarableGeneration(table, column));
  return generators.flatMap((generated) => (generated?.strategy === 'sequence' ? generated.name : []));
}

export const coarseTimes = 'some time columns lose all or part of the fraction of a second';

const headings: Record<UnmanagedPart['kind'], string> = {
  index: 'Indexes',
  check: 'Checks',
  foreignKey: 'Foreign keys',
  trigger: 'Triggers',
  policy: 'Policies',
  other: 'Rules',
};

/** One entry for each kind of unmanaged part. Indexes come first, since a foreign key may need one. */
export function entriesFor(
  extras: readonly Pick<UnmanagedPart, 'kind' | 'create'>[],
  foreignKeysAwait: readonly ObjectName[] = [],
): LiquibaseEntry[] {
  return Object.entries(headings).map(([kind, comment]) => ({
    comment,
    sql: extras.flatMap((extra) => (extra.kind === kind ? extra.create : [])),
    after: kind === 'foreignKey' ? foreignKeysAwait : [],
  }));
}
