import type { Place } from '../../errors.js';
import type { Located } from '../../proto/declarations.js';
import { didYouMean } from '../../suggest.js';
import type { Field, StoredField } from '../entity.js';
import type { ModelReport } from '../report.js';
import type { ObjectName } from '../schema.js';
import type { EntityDeclaration } from './type-scope.js';

/** What the names in an entity's options can mean. */
export interface EntityFields {
  readonly message: EntityDeclaration;
  /** The primary table. */
  readonly table: ObjectName;
  readonly fields: readonly Field[];
  readonly stored: readonly StoredField[];
  readonly key: readonly StoredField[];
  /** Those that every table of the entity has: the key's, and with `distribute` the tenant. */
  readonly repeated: readonly StoredField[];
}

/** By the name of a field, or else of a column. A reference to a composite key gives several, and an error none. */
export function fieldsNamed(
  { value, place }: Located,
  { message, fields, stored }: EntityFields,
  report: ModelReport,
  { table, use = 'use' }: { readonly table?: string; readonly use?: string } = {},
): readonly StoredField[] {
  const byField = stored.filter((field) => field.name === value || field.reference?.declaredAs === value);
  if (byField.length > 0) return byField;
  const byColumn = stored.filter(({ column }) => column.name.toLowerCase() === value.toLowerCase());
  const found =
    byColumn.find((field) => field.table.name === table) ?? byColumn[0] ?? stored.find(({ role }) => role === value);
  if (found) return [found];

  // A declared field that is not among the resolved ones has had its own error.
  const isNamed = ({ name }: { name: string }): boolean => name === value;
  if (!message.fields.some(isNamed)) {
    const names = [...stored.map(({ name }) => name), ...columnNames(stored)];
    report.error(place, `${message.name} has no field or column "${value}"`, didYouMean(value, names));
  } else if (fields.some(isNamed)) {
    report.error(place, `${value} has no column to ${use}`);
  }
  return [];
}

/** The fields that a list names, each once. Undefined after an error. */
export function fieldsListed(
  names: readonly Located[],
  entity: EntityFields,
  report: ModelReport,
): StoredField[] | undefined {
  const listed: StoredField[] = [];
  for (const name of names) {
    const fields = fieldsNamed(name, entity, report);
    if (fields.length === 0) return undefined;
    if (fields.some((field) => listed.includes(field)))
      return report.error(name.place, `${name.value} is listed twice`);
    listed.push(...fields);
  }
  return listed;
}

/** The one table that has all of some fields. */
export function tableHolding(
  fields: readonly StoredField[],
  { table, repeated }: EntityFields,
  place: Place,
  report: ModelReport,
): ObjectName | undefined {
  const [first, ...rest] = fields.filter((field) => !repeated.includes(field));
  const stray = rest.find((field) => field.table.name !== first?.table.name);
  if (!first || !stray) return first?.table ?? table;
  const problem = `${first.name} is in table ${first.table.name}, but ${stray.name} is in ${stray.table.name}`;
  return report.error(place, problem, 'use fields of one table');
}

export function columnNames(fields: readonly StoredField[]): string[] {
  return fields.map(({ column }) => column.name);
}
