import type { Change, ColumnAttributes, Patch, TableAttributes } from '../diff/change.js';
import { partKinds, partRules, partsOf } from '../diff/table-parts.js';
import type { ForEach, NothingLeft } from '../model/exhaustive.js';
import { displayName } from '../model/lookup.js';
import type { ObjectName, Part, PartKind, SqlObject, Table } from '../model/schema.js';
import { fileNameOf, identityOf } from '../model/sql-object.js';
import { readsOf, type View } from '../model/view.js';
import { columnsIn } from '../sql/expression.js';

/**
 * The things that a change alters and those that it relies on, each named as a message would name it. Two changes
 * can run in either order when neither alters anything in the other's footprint.
 */
interface Footprint {
  readonly alters: readonly string[];
  readonly needs: readonly string[];
}

/** Attributes with the same name here constrain one another, so they count as one thing. */
const columnAttributeNames: ForEach<ColumnAttributes, string> = {
  type: 'type or default',
  default: 'type or default',
  enum: 'type or default',
  definition: 'type or default',
  generated: 'type or default',
  onUpdateNow: 'type or default',
  computed: 'type or default',
  collation: 'type or default',
  nullable: 'nullability',
  comment: 'comment',
  role: 'role',
  field: 'field',
};

const tableAttributeNames: ForEach<TableAttributes, string> = {
  entity: 'entity',
  secondary: 'secondary',
  comment: 'comment',
  primaryKeyName: 'name of the primary key',
  collation: 'collation',
  rowLevelSecurity: 'rowLevelSecurity',
  distribution: 'distribution',
};

/** What each kind of part relies on, in its own table and in others. */
const partNeeds: {
  readonly [Kind in PartKind]: (table: ObjectName, part: Part<Kind>) => { own: string[]; others: string[] };
} = {
  indexes: (table, { name, kind, columns: names, keys, where, using, include, amongLive, dbms, ...rest }) => {
    rest satisfies NothingLeft;
    return { own: (keys ? typedColumns : columns)(table, names), others: [] };
  },
  foreignKeys: (table, { name, columns: names, target, targetColumns, ...options }) => {
    const { cascade, onDelete, onUpdate, deferred, dbms, ...rest } = options;
    rest satisfies NothingLeft;
    const others = [object(target), primaryKey(target), ...typedColumns(target, targetColumns)];
    return { own: typedColumns(table, names), others };
  },
  checks: (table, { name, sql, columns: names, dbms, ...rest }) => {
    rest satisfies NothingLeft;
    return { own: typedColumns(table, names), others: [] };
  },
};

export function footprintOf(change: Change): Footprint {
  switch (change.kind) {
    case 'sql':
    case 'adopt':
    case 'disown':
      return { alters: [], needs: [] };
    case 'createTable':
    case 'dropTable':
      return {
        alters: [object(change.table.name)],
        needs: partKinds.flatMap((kind) => needsInOthers(change.table, kind)),
      };
    case 'renameTable':
      return { alters: [object(change.from), object(change.to)], needs: [] };
    case 'modifyTable':
      return within(change.table, attributes(object(change.table), change, tableAttributeNames));
    case 'addColumn':
    case 'dropColumn':
      return within(change.table, [column(change.table, change.column.name)], inputs(change.table, change.column));
    case 'renameColumn':
      return within(change.table, [column(change.table, change.from), column(change.table, change.to)]);
    case 'modifyColumn': {
      const subject = column(change.table, change.column);
      return within(change.table, attributes(subject, change, columnAttributeNames), [
        subject,
        ...inputs(change.table, change.to),
      ]);
    }
    case 'fillColumn':
      return within(
        change.table,
        [`the values of ${column(change.table, change.column)}`],
        typedColumns(change.table, [change.column, ...columnsIn(change.sql)]),
      );
    case 'moveColumn': {
      const tables = [change.from, change.to];
      return { alters: tables.map((table) => column(table, change.column)), needs: tables.map(object) };
    }
    case 'modifyPrimaryKey':
      return within(change.table, [primaryKey(change.table)], columns(change.table, [...change.from, ...change.to]));
    case 'createIndex':
    case 'dropIndex':
      return partFootprint(change.table, 'indexes', change.index);
    case 'addForeignKey':
    case 'dropForeignKey':
      return partFootprint(change.table, 'foreignKeys', change.foreignKey);
    case 'addCheck':
    case 'dropCheck':
      return partFootprint(change.table, 'checks', change.check);
    case 'createView':
    case 'dropView':
      return { alters: [object(change.view.name)], needs: sourcesOf(change.view) };
    case 'createObject':
    case 'dropObject':
      return { alters: sqlFile(change.object), needs: [] };
    case 'replaceObject':
      return { alters: [change.from, change.to].flatMap(sqlFile), needs: [] };
    case 'reviseScript':
      return within(change.table, [
        `liquibase version ${(change.from ?? change.to)?.version} of ${object(change.table)}`,
      ]);
    case 'runScript':
    case 'forgetScript':
      return within(change.table, [`liquibase version ${change.script.version} of ${object(change.table)}`]);
  }
}

function within(table: ObjectName, alters: readonly string[], needs: readonly string[] = []): Footprint {
  return { alters, needs: [object(table), ...needs] };
}

function partFootprint<Kind extends PartKind>(table: ObjectName, kind: Kind, part: Part<Kind>): Footprint {
  const { own, others } = partNeeds[kind](table, part);
  return within(table, [`${partRules[kind].noun} ${part.name} of ${object(table)}`], [...own, ...others]);
}

function needsInOthers<Kind extends PartKind>(table: Table, kind: Kind): string[] {
  return partsOf(table, kind).flatMap((part) => partNeeds[kind](table.name, part).others);
}

/** What a computed column is computed from. */
function inputs(table: ObjectName, { computed }: Partial<ColumnAttributes>): string[] {
  return typedColumns(table, columnsIn(computed?.sql));
}

/** For what its text needs, see object-conflicts.ts. */
function sqlFile(object: SqlObject): string[] {
  return [fileNameOf(object), `${identityOf(object)} on ${object.dialect}`];
}

function sourcesOf(view: View): string[] {
  return readsOf(view.query).flatMap((read) => [object(read.name), ...columns(read.name, [...read.columns])]);
}

// Tables and views share one namespace, so this does not say which of the two it is.
function object(name: ObjectName): string {
  return displayName(name);
}

function primaryKey(table: ObjectName): string {
  return `the primary key of ${object(table)}`;
}

function column(table: ObjectName, name: string): string {
  return `column ${object(table)}.${name}`;
}

function columns(table: ObjectName, names: readonly string[]): string[] {
  return names.map((name) => column(table, name));
}

function typedColumns(table: ObjectName, names: readonly string[]): string[] {
  return columns(table, names).flatMap((subject) => [subject, `the ${columnAttributeNames.type} of ${subject}`]);
}

function attributes(subject: string, { from, to }: Patch<object>, names: Readonly<Record<string, string>>): string[] {
  return Object.keys({ ...from, ...to }).map((key) => `the ${names[key]} of ${subject}`);
}
