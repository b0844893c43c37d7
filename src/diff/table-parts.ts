import { type Complete, defined } from '../model/exhaustive.js';
import type { ForeignKey, ObjectName, Part, PartKind, TableParts } from '../model/schema.js';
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
    translate: ({ name, kind, columns, amongLive }, names) => ({ name, kind, columns: names.own(columns), amongLive }),
  },
  foreignKeys: {
    article: 'a',
    noun: 'foreign key',
    refersToOtherTables: true,
    add: (table, foreignKey) => ({ kind: 'addForeignKey', table, foreignKey }),
    drop: (table, foreignKey) => ({ kind: 'dropForeignKey', table, foreignKey }),
    translate: (key, names) => {
      const { target, targetColumns } = names.referenced?.(key) ?? key;
      return { name: key.name, columns: names.own(key.columns), target, targetColumns, cascade: key.cascade };
    },
  },
};

export const partKinds = Object.keys(partRules) as PartKind[];
export const noParts: TableParts = { indexes: [], foreignKeys: [] };

/** From the names on one side of some renames to those on the other. */
export interface NameTranslation {
  /** For columns of the part's own table. */
  own(columns: readonly string[]): readonly string[];
  referenced?(key: ForeignKey): Pick<ForeignKey, 'target' | 'targetColumns'>;
}

/** What a name translates to if the other side lacks that table or column. No real name is empty. */
export const noName = '';

export function partsOf<Kind extends PartKind>(table: TableParts, kind: Kind): readonly Part<Kind>[] {
  return table[kind];
}

export function translateParts(table: TableParts, names: NameTranslation): TableParts {
  const each = <Kind extends PartKind>(kind: Kind): Part<Kind>[] =>
    partsOf(table, kind).map((part) => translatePart(kind, part, names));
  return { indexes: each('indexes'), foreignKeys: each('foreignKeys') };
}

export function translatePart<Kind extends PartKind>(kind: Kind, part: Part<Kind>, names: NameTranslation): Part<Kind> {
  return defined(partRules[kind].translate(part, names)) as Part<Kind>;
}
