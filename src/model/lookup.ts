import type { Column, Dbms, ForeignKey, HandWrittenSql, ObjectName, Table, WireRole } from './schema.js';

/** A map key that is equal exactly when two names are. */
export function keyOf({ catalog, schema, name }: ObjectName): string {
  return catalog === undefined && schema === undefined ? name : `${catalog ?? ''}\0${schema ?? ''}\0${name}`;
}

export function sameName(a: ObjectName, b: ObjectName): boolean {
  return a.name === b.name && a.schema === b.schema && a.catalog === b.catalog;
}

/** A name as messages show it: `sales.ORDERS`. */
export function displayName({ catalog, schema, name }: ObjectName): string {
  return [catalog, schema, name].filter((part) => part !== undefined).join('.');
}

export function findColumn(table: Table, name: string): Column | undefined {
  return table.columns.find((column) => column.name === name);
}

/** For a name that the schema itself gave, such as one in an index. */
export function columnOf(table: Table, name: string): Column {
  const column = findColumn(table, name);
  if (!column) throw new Error(`${displayName(table.name)} has no column ${name}`);
  return column;
}

export function columnWithRole(table: Table, role: WireRole): Column | undefined {
  return table.columns.find((column) => column.role === role);
}

/** The foreign key that ties a secondary table to its primary table. */
export function linkToPrimary(table: Table): ForeignKey | undefined {
  // A reference may cascade too, but the columns of a reference in a secondary table are not of its key.
  const isLink = ({ cascade, columns }: ForeignKey): boolean =>
    cascade === true && columns.every((name) => table.primaryKey.includes(name));
  return table.secondary ? table.foreignKeys.find(isLink) : undefined;
}

export function runsOn(sql: HandWrittenSql, dbms: Dbms): boolean {
  return sql.dbms.length === 0 || sql.dbms.includes(dbms) !== (sql.negative ?? false);
}
