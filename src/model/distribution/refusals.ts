import { groupBy } from '../../group-by.js';
import { definitionOf, isComputed } from '../column.js';
import { formatType } from '../column-type.js';
import { type Entity, type Model, type TableMember, tablesOf } from '../entity.js';
import { columnWithRole, displayName, keyOf, sameName } from '../lookup.js';
import { deleteActionOf, wholeKeysOf } from '../parts.js';
import type { ModelReport } from '../report.js';
import type { Column, ForeignKey, Index, Table } from '../schema.js';
import { spelledType } from '../spelled-type.js';

/** Why a table cannot be distributed, as the end of a sentence, and what to do about it. */
type Refusal = readonly [reason: string, hint: string];

interface OwnedTable {
  readonly table: Table;
  readonly entity: Entity;
}

/** Reports all that Citus would refuse. It holds on every engine, so that what a laptop accepts a cluster does too. */
export function checkDistribution(
  { entities, placeOf }: Pick<Model, 'entities' | 'placeOf'>,
  report: ModelReport,
): void {
  const all = entities.flatMap((entity) => tablesOf(entity).map((table) => ({ table, entity })));
  const byName = new Map(all.map((owned) => [keyOf(owned.table.name), owned]));
  const usual = usualTenant(entities);
  const sequences = new Map<string, TypedColumn>();

  for (const owned of all) {
    const { table, entity } = owned;
    const refuse = (member: TableMember, refusal: Refusal | undefined): void => {
      if (!refusal) return;
      const place = placeOf(table.name, member) ?? entity.place;
      report.error(place, `"distribute" cannot work, since ${refusal[0]}`, refusal[1]);
    };
    for (const key of table.foreignKeys) {
      const target = byName.get(keyOf(key.target));
      refuse({ foreignKey: key.name }, target && ofForeignKey(key, owned, target));
    }
    if (!table.distribution) continue;
    const tenant = columnWithRole(table, 'tenant_id');
    for (const column of table.columns) {
      // A secondary table's key has been judged in the primary table.
      if (table.secondary && table.primaryKey.includes(column.name)) continue;
      const ofTenant = column === tenant && usual ? ofTenantColumn(column, table, usual) : undefined;
      refuse({ column: column.name }, ofTenant ?? ofSequence(column, table, sequences) ?? ofDefinition(column, table));
    }
    if (!tenant) continue;
    for (const index of table.indexes) {
      if (index.kind === 'index' || wholeKeysOf(index).includes(tenant.name)) continue;
      refuse({ index: index.name }, ofGlobalKey(index, table, all));
    }
  }
}

function titleOf({ name }: Column, table: Table): string {
  return `${displayName(table.name)}.${name}`;
}

function ofGlobalKey({ name, keys, columns }: Index, table: Table, all: readonly OwnedTable[]): Refusal {
  const leadsHere = ({ target, targetColumns }: ForeignKey): boolean =>
    sameName(target, table.name) && columns.every((column) => targetColumns.includes(column));
  const referring = all.flatMap((other) => other.table.foreignKeys.filter(leadsHere).map((key) => key.name));
  const fix = keys ? 'put "tenant_id" first in its keys' : 'declare it with "tenant_id" first in its list of fields';
  return [
    `${name} of ${displayName(table.name)} is unique across tenants, and a shard sees only its own rows`,
    referring.length > 0
      ? `${fix}, and add "tenant_id" to the fields and references of ${referring.join(' and ')}`
      : `${fix}, or keep the value in an entity without TENANTABLE`,
  ];
}

function ofForeignKey(key: ForeignKey, own: OwnedTable, other: OwnedTable): Refusal | undefined {
  const [ours, theirs] = [own, other].map(({ table }) => columnWithRole(table, 'tenant_id')?.name);
  const [source, target] = [displayName(own.table.name), displayName(key.target)];
  if (ours === undefined) {
    if (theirs === undefined) return undefined;
    const reason = `${source} is shared and refers to ${target}, whose rows are spread over the shards`;
    return [reason, `add TENANTABLE to the wires of ${own.entity.name}, or hold the key in a plain field`];
  }
  const position = key.columns.indexOf(ours);
  if (position < 0) return undefined;
  if (theirs !== undefined && key.targetColumns[position] !== theirs) {
    const reason = `${key.name} leads from the tenant of ${source} to ${target}.${key.targetColumns[position]}, which may be on another shard`;
    return [reason, `list the wires of ${other.entity.name} without TENANTABLE`];
  }
  if (deleteActionOf(key) === 'SET NULL') {
    const reason = `${key.name} holds the tenant, and Citus refuses ON DELETE SET NULL for such a key`;
    return [reason, 'remove on_delete and empty the reference before a delete, or use CASCADE'];
  }
  if (key.onUpdate !== 'CASCADE' && key.onUpdate !== 'SET NULL') return undefined;
  return [
    `${key.name} holds the tenant, and Citus refuses ON UPDATE ${key.onUpdate} for such a key`,
    'remove on_update',
  ];
}

/** What tables must agree on to be colocated. A length does not count. */
function kindOf(column: Column): string {
  const type = sqlTypeOf(column);
  return column.collation === undefined ? type : `${type} with the collation ${column.collation}`;
}

function sqlTypeOf(column: Column): string {
  const written = definitionOf(column)?.type ?? column.type.native;
  const type = written === undefined ? column.type : spelledType(written);
  return column.enum?.native ?? (type ? formatType(type) : (written ?? '')).replace(/\(.*\)/, '').toUpperCase();
}

interface TypedColumn {
  readonly title: string;
  readonly kind: string;
}

function typed(column: Column, table: Table): TypedColumn {
  return { title: titleOf(column, table), kind: kindOf(column) };
}

function contrast(a: TypedColumn, b: TypedColumn): string {
  return `${a.title} is ${a.kind} and ${b.title} is ${b.kind}`;
}

/** The kind that most tenant columns have, so that the few are reported. */
function usualTenant(entities: readonly Entity[]): TypedColumn | undefined {
  const tenants = entities.flatMap(({ table }) => {
    const column = columnWithRole(table, 'tenant_id');
    return column ? typed(column, table) : [];
  });
  return [...groupBy(tenants, ({ kind }) => kind).values()].sort((a, b) => b.length - a.length)[0]?.[0];
}

function ofTenantColumn(column: Column, table: Table, usual: TypedColumn): Refusal | undefined {
  const title = titleOf(column, table);
  if (isComputed(column))
    return [
      `${title} is computed, and Citus shards by no such column`,
      `make it a plain field${definitionOf(column) ? inNewColumn(column, table) : ''}`,
    ];
  if (definitionOf(column)?.notNull === false)
    return [`${title} must be NOT NULL, and its column_definition allows NULL`, 'put NOT NULL in the definition'];
  if (kindOf(column) === usual.kind) return undefined;
  return [
    `${contrast(typed(column, table), usual)}, so one tenant's rows would be on different shards`,
    'give every tenant_id the same type and collation',
  ];
}

/** Citus gives a sequence the type of the column that draws from it. `firsts` has the first such column of each. */
function ofSequence(column: Column, table: Table, firsts: Map<string, TypedColumn>): Refusal | undefined {
  if (column.generated?.strategy !== 'sequence') return undefined;
  const { name } = column.generated;
  const [key, own] = [keyOf({ ...table.name, name }), typed(column, table)];
  const first = firsts.get(key) ?? own;
  firsts.set(key, first);
  if (first.kind === own.kind) return undefined;
  return [
    `${contrast(own, first)}, and Citus lets sequence ${name} number only one type`,
    'give the keys the same type, or each a generator of its own',
  ];
}

/** hope-db cannot put the tenant into a key that is written in SQL. */
function ofDefinition(column: Column, table: Table): Refusal | undefined {
  const { clauses = [], tableConstraints = [] } = definitionOf(column) ?? {};
  const keyKinds = table.distribution === 'tenant' ? ['primaryKey', 'unique', 'references'] : ['references'];
  const key = [...clauses, ...tableConstraints].find(({ kind }) => keyKinds.includes(kind));
  return (
    key && [
      `the column_definition of ${titleOf(column, table)} makes a key of its own: ${key.sql}`,
      `remove that from the definition, and declare the key with options${inNewColumn(column, table)}`,
    ]
  );
}

/** A migration cannot remove a key or a computation from a column_definition. */
function inNewColumn(column: Column, table: Table): string {
  const flags = `--no-rename ${titleOf(column, table)} --fill '${displayName(table.name)}.NEW={${column.name}}'`;
  return (
    '; if a database has the column, give the field another column name, NEW, and no column_definition, ' +
    `and run "hope-db diff --write NAME ${flags} --allow-destructive"`
  );
}
