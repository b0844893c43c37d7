import type { Enum, Field, Index, Scalar, Table, View, Wire } from './shape.js';

/** hope-db derives columns, indexes and conditions from references and wires. The peers are given them spelled out. */

export type ColumnKind = Scalar | 'stamp' | 'version' | 'deleted' | 'owner';

export type Column = { readonly name: string } & (
  | { readonly kind: ColumnKind }
  | { readonly kind: 'enum'; readonly of: Enum }
  | Reference
);

type Reference = Extract<Field, { kind: 'reference' }>;

const wireColumns: Record<Wire, Record<string, ColumnKind>> = {
  AUDITABLE: { created_at: 'stamp', created_by: 'serial', updated_at: 'stamp', updated_by: 'serial' },
  DELETABLE: { deleted: 'deleted', deleted_at: 'stamp', deleted_by: 'owner' },
  TENANTABLE: { tenant_id: 'owner' },
  VERSIONABLE: { version: 'version' },
};

export function columnOf(field: Field): Column {
  return field.kind === 'reference' ? { ...field, name: `${field.name}_id` } : field;
}

/** All but `id`. */
export function columnsOf({ fields, wires }: Table): Column[] {
  const wired = wires.flatMap((wire) => Object.entries(wireColumns[wire]).map(([name, kind]) => ({ name, kind })));
  return [...fields.map(columnOf), ...wired];
}

export function referencesOf(table: Table): Reference[] {
  return columnsOf(table).filter((column) => column.kind === 'reference');
}

export function indexesOf(table: Table): Index[] {
  const implied = referencesOf(table).map(({ name }) => ({ name: `idx_${table.name}_${name}`, columns: [name] }));
  return [...table.indexes, ...implied];
}

/** Each as `table.column`, where a joined table is called `joined`. */
export function viewColumns({ name, wires }: Table, { columns, join }: View): string[] {
  return [
    ...columns.map((column) => `${name}.${column}`),
    ...(join ? ['joined.title0'] : []),
    ...(wires.includes('TENANTABLE') ? [`${name}.tenant_id`] : []),
  ];
}

export function viewQuery(table: Table, view: View): string {
  const clauses = [`SELECT ${viewColumns(table, view).join(', ')} FROM ${table.name}`];
  if (view.join) {
    const { reference, target } = view.join;
    clauses.push(`LEFT JOIN ${target.name} joined ON ${table.name}.${reference}_id = joined.id`);
    if (target.wires.includes('TENANTABLE')) clauses.push(`AND ${table.name}.tenant_id = joined.tenant_id`);
    if (target.wires.includes('DELETABLE')) clauses.push('AND joined.deleted IS NOT TRUE');
  }
  if (table.wires.includes('DELETABLE')) clauses.push(`WHERE ${table.name}.deleted IS NOT TRUE`);
  return clauses.join(' ');
}
