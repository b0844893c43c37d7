import type { FieldDeclaration } from '../../../proto/declarations.js';
import type { Unfinished } from '../../../unfinished.js';
import type { StoredField } from '../../entity.js';
import type { ModelReport } from '../../report.js';
import type { Column } from '../../schema.js';
import { resolveExpression } from '../expressions.js';
import type { EntityFields } from '../field-lookup.js';

/** Finishes the computed columns, which had to wait for the names of the others. */
export function resolveComputed(entity: EntityFields, report: ModelReport): void {
  const inputs = new Map<StoredField, readonly StoredField[]>();
  for (const declaration of entity.message.fields) {
    const field = declaration.db?.computed && entity.stored.find(({ name }) => name === declaration.name);
    if (field) inputs.set(field, compute(field, declaration, entity, report));
  }
  for (const [field, direct] of inputs) {
    const reached = new Set(direct);
    for (const input of reached) for (const next of inputs.get(input) ?? []) reached.add(next);
    if (reached.has(field)) report.error(field.place, `${field.name} is computed from itself`);
  }
}

/** Gives the fields that it is computed from. */
function compute(
  field: StoredField,
  { db }: FieldDeclaration,
  entity: EntityFields,
  report: ModelReport,
): readonly StoredField[] {
  const { sql: written, virtual, place = field.place } = db?.computed ?? {};
  const expression = written
    ? resolveExpression(written, entity, report)
    : report.error(place, 'computed needs sql', 'write computed: { sql: "{price} * {quantity}" }');
  if (!expression) return [];

  const stray = expression.fields.find((input) => input.table.name !== field.table.name && !entity.key.includes(input));
  if (stray) {
    const problem = `${field.name} is in table ${field.table.name}, but ${stray.name} is in ${stray.table.name}`;
    report.error(place, problem, 'use fields of one table');
  }
  const column: Unfinished<Column> = field.column;
  column.computed = { sql: expression.sql, ...(virtual && { virtual: true }) };
  return expression.fields;
}
