import { type Complete, defined } from '../model/exhaustive.js';
import type { Column, ForeignKey, ObjectName, Part, PartKind, TableParts } from '../model/schema.js';
import { type Expression, withColumnsRenamed } from '../sql/expression.js';
import type { PartChanges } from './change.js';

/** What the differ needs to know about a kind of part. Every part has a `name`, and lists the `columns` that it uses. */
interface PartRules<Kind extends PartKind> {
  readonly article: 'a' | 'an';
  readonly noun: string;
  /** If so, it is added to an existing table only once all new tables are created. */
  readonly refersToOtherTables: boolean;
  readonly add: (table: ObjectName, part: Part<Kind>) => PartChanges[Kind];
  readonly drop: (table: ObjectName, part: Part<Kind>) => PartChanges[Kind];
  /** The part with every table and column that it names translated. */
  readonly translate: (part: Part<Kind>, names: NameTranslation) => Complete<Part<Kind>>;
}

/** Parts are added in this order, and dropped in the reverse. */
export const partRules: { readonly [Kind in PartKind]: PartRules<Kind> } = {
  indexes: {
    article: 'an',
    noun: 'index',
    refersToOtherTables: false,
    add: (table, index) => ({ kind: 'createIndex', table, index }),
    drop: (table, index) => ({ kind: 'dropIndex', table, index }),
    translate: ({ name, kind, columns, keys, where, using, include, amongLive, dbms }, names) => ({
      name,
      kind,
      columns: names.own(columns),
      keys: keys?.map((key) => translateExpression(key, names)),
      where: where && translateExpression(where, names),
      using,
      include: include && names.own(include),
      amongLive,
      dbms,
    }),
  },
  foreignKeys: {
    article: 'a',
    noun: 'foreign key',
    refersToOtherTables: true,
    add: (table, foreignKey) => ({ kind: 'addForeignKey', table, foreignKey }),
    drop: (table, foreignKey) => ({ kind: 'dropForeignKey', table, foreignKey }),
    translate: (key, names) => {
      const { target, targetColumns } = names.referenced?.(key) ?? key;
      const { name, columns, cascade, onDelete, onUpdate, deferred, dbms } = key;
      return { name, columns: names.own(columns), target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms };
    },
  },
  checks: {
    article: 'a',
    noun: 'check',
    refersToOtherTables: false,
    add: (table, check) => ({ kind: 'addCheck', table, check }),
    drop: (table, check) => ({ kind: 'dropCheck', table, check }),
    translate: ({ name, sql, columns, dbms }, names) => ({
      name,
      sql: translateExpression(sql, names),
      columns: names.own(columns),
      dbms,
    }),
  },
};

export const partKinds = Object.keys(partRules) as PartKind[];
export const noParts: TableParts = { indexes: [], foreignKeys: [], checks: [] };

/** From the names on one side of some renames to those on the other. */
export interface NameTranslation {
  /** For columns of the part's own table. */
  own(columns: readonly string[]): readonly string[];
  referenced?(key: ForeignKey): Pick<ForeignKey, 'target' | 'targetColumns'>;
}

/** What a name translates to if the other side lacks that table or column. No real name is empty. */
export const noName = '';

export function partsOf<Kind extends PartKind>(table: Partial<TableParts>, kind: Kind): readonly Part<Kind>[] {
  return table[kind] ?? [];
}

export function translateParts(table: Partial<TableParts>, names: NameTranslation): TableParts {
  const each = <Kind extends PartKind>(kind: Kind): Part<Kind>[] =>
    partsOf(table, kind).map((part) => translatePart(kind, part, names));
  return { indexes: each('indexes'), foreignKeys: each('foreignKeys'), checks: each('checks') };
}

export function translatePart<Kind extends PartKind>(kind: Kind, part: Part<Kind>, names: NameTranslation): Part<Kind> {
  return defined(partRules[kind].translate(part, names)) as Part<Kind>;
}

/** The column with the others that it is computed from translated. Its own name stays. */
export function translateComputation(column: Column, names: NameTranslation): Column {
  const { computed } = column;
  return computed ? { ...column, computed: { ...computed, sql: translateExpression(computed.sql, names) } } : column;
}

function translateExpression(expression: Expression, names: NameTranslation): Expression {
  return withColumnsRenamed(expression, (column) => names.own([column])[0] ?? noName);
}
