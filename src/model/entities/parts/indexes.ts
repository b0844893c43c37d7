import type { UniqueConstraintOption } from '../../../proto/declarations.js';
import { suggestOrList } from '../../../suggest.js';
import type { ModelReport } from '../../report.js';
import type { Index } from '../../schema.js';
import type { EntityDraft } from '../drafts.js';
import { columnNames, fieldsNamed } from '../field-lookup.js';
import type { Wanted } from './wanted.js';

/** An entity's unique keys and indexes: at most one unique key for a set of columns, none on the primary key. */
export function wantedIndexes(draft: EntityDraft, report: ModelReport): Wanted<Index>[] {
  const { uniqueConstraints, indexes } = draft.message.table;
  const declared = [
    ...uniqueConstraints.map((option) => declaredIndex(option, 'uniqueKey', draft, report)),
    ...indexes.map((option) => declaredIndex(option, option.unique ? 'uniqueIndex' : 'index', draft, report)),
  ].filter((index) => index !== undefined);
  const ofColumns = draft.constrained.flatMap(({ declaration, fields }): Wanted<Index>[] => {
    const unique = declaration.column?.unique;
    const table = fields[0]?.table.name;
    return unique?.value && table
      ? [{ kind: 'uniqueKey', table, columns: columnNames(fields), place: unique.place }]
      : [];
  });

  const all = [...declared, ...ofColumns];
  const primaryKey = columnSet(columnNames(draft.key));
  const kept = new Map<string, Wanted<Index>>();
  // Of two on the same columns, the one with a declared name is kept.
  for (const index of [...all.filter(({ name }) => name), ...all.filter(({ name }) => !name)]) {
    const isUnique = index.kind !== 'index';
    const columns = isUnique ? columnSet(index.columns) : index.columns.join('\0');
    const identity = `${isUnique}\0${index.table}\0${columns}`;
    const earlier = kept.get(identity);
    if (!earlier && !(isUnique && columns === primaryKey)) kept.set(identity, index);
    else if (index.name && !isUnique) kept.set(`${identity}\0${index.name}`, index);
    else if (index.name && earlier) {
      report.warn('ignored-option', index.place, `${index.name} is not made, since it repeats ${earlier.name}`);
    }
  }
  const survivors = new Set(kept.values());
  return all.filter((index) => survivors.has(index));
}

function columnSet(columns: readonly string[]): string {
  return columns.toSorted().join('\0');
}

function declaredIndex(
  option: UniqueConstraintOption,
  kind: Index['kind'],
  draft: EntityDraft,
  report: ModelReport,
): Wanted<Index> | undefined {
  const { stored } = draft;
  if (option.table && !stored.some(({ table }) => table.name === option.table?.value)) {
    const tables = [...new Set(stored.map(({ table }) => table.name))];
    const { place, value } = option.table;
    return report.error(place, `${draft.message.name} has no table "${value}"`, suggestOrList(value, tables));
  }

  const listed = option.columnList.map((name) =>
    fieldsNamed(name, draft, report, { table: option.table?.value, use: 'index' }),
  );
  if (listed.some((fields) => fields.length === 0)) return undefined;
  const fields = listed.length === 0 ? draft.key : listed.flat();
  if (fields.length === 0)
    return report.error(option.place, 'column_list is empty, and there is no primary key to stand in');

  const rest = fields.filter((field) => !draft.repeated.includes(field));
  const table = option.table?.value ?? rest[0]?.table.name ?? draft.table.name;
  const stray = rest.find((field) => field.table.name !== table);
  if (stray)
    return report.error(option.place, `${stray.name} is in table ${stray.table.name}, but this index is on ${table}`);
  const twice = fields.find((field, position) => fields.indexOf(field) !== position);
  if (twice) return report.error(option.place, `column_list names ${twice.name} twice`);

  return { kind, table, columns: columnNames(fields), name: option.name?.value, place: (option.name ?? option).place };
}
