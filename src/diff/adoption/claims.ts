import { usesDbOptions } from '../../model/column.js';
import { findColumn } from '../../model/lookup.js';
import type { Column, Part, PartKind, Schema, SqlObject, Table } from '../../model/schema.js';
import { identityOf, objectsIn, placeInDatabase, statementOf } from '../../model/sql-object.js';
import { type FileDialect, unquoted } from '../../sql/engine-text.js';
import type { MadeChange } from '../change.js';
import { storedValues } from '../enums.js';
import { columnAttributes, patchBetween, same } from '../equality.js';
import type { Pairing } from '../match/pairing.js';
import { partKinds, partRules, partsOf, translatePart } from '../table-parts.js';
import type { Pair } from '../transition/transition.js';
import { objectsAlike, partsAlike } from './alike.js';
import { type ColumnEffect, type Effect, named, type PartEffect } from './effect.js';
import { sameUnderCollation } from './read-columns.js';

/** A declaration stands for an effect. It is new if the Schema did not have it before. */
export type Claim = 'new' | 'old' | undefined;

/** Holds the effects of one engine's entries against what is declared, and collects what the engine has made already. */
export class Claims {
  readonly #made = new Map<unknown, MadeChange[]>();
  readonly #columns = new Map<Column, Column>();
  /** The enum types that entries made with the labels that are declared. */
  readonly #enums = new Set<string | undefined>();

  constructor(
    private readonly dialect: FileDialect,
    private readonly schemas: Pair<Schema>,
    private readonly pairing: Pairing,
  ) {}

  /** From the old Schema to the database as the entries left it, as far as the new Schema declares that. */
  made(): MadeChange[] {
    const changes = [...this.#made.values()].flat();
    const isDrop = ({ kind }: MadeChange): boolean => kind.startsWith('drop');
    const drops = new Map(changes.filter(isDrop).map((change) => [JSON.stringify(change), change]));
    return [...drops.values(), ...changes.filter((change) => !isDrop(change))];
  }

  /** Of two effects on one thing, the later counts. */
  claim(effect: Effect): Claim {
    if (effect.kind === 'object') return this.#object(effect.object);
    if (effect.kind === 'schema') return this.#schema(effect.name);
    const successor = effect.table && this.pairing.successorOf(effect.table);
    if (!effect.table || !successor) return undefined;
    const { table } = effect;
    switch (effect.kind) {
      case 'part':
        return this.#part(effect, successor);
      case 'column':
        return this.#column(effect, successor);
      case 'drop':
        return this.#drop(table, effect.name, successor);
      case 'table': {
        const { attribute, value } = effect;
        if (successor[attribute] === undefined) return undefined;
        if (table[attribute] !== undefined)
          return table[attribute].toLowerCase() === value.toLowerCase() ? 'old' : undefined;
        return this.#note(table, { kind: 'modifyTable', table: table.name, from: {}, to: { [attribute]: value } });
      }
    }
  }

  #note(subject: unknown, ...changes: MadeChange[]): Claim {
    this.#made.set(subject, changes);
    return 'new';
  }

  #part<Kind extends PartKind>({ table, of, part, was }: PartEffect<Kind>, successor: Table): Claim {
    const names = this.pairing.newNames(table);
    const [olds, news] = [partsOf(table, of), partsOf(successor, of)];
    const isAlike = (other: Part<Kind>): boolean => partsAlike(of, translatePart(of, part, names), other, this.dialect);
    const wanted = named(news, part.name) ?? news.find((other) => !named(olds, other.name) && isAlike(other));
    if (!wanted) return undefined;
    const namesake = named(olds, part.name);
    if (namesake && same(translatePart(of, namesake, names), wanted)) return isAlike(wanted) ? 'old' : undefined;

    const name = named([wanted], part.name || wanted.name)?.name ?? part.name;
    // One that is alike takes the words of its declaration, so that the plan keeps it.
    const words = isAlike(wanted) ? this.#underOldNames(of, wanted, table, part) : part;
    const { add, drop } = partRules[of];
    const replaced = [...new Set([was, namesake])].flatMap((old) => (old ? drop(table.name, old) : []));
    return this.#note(wanted, ...replaced, add(table.name, { ...words, name }));
  }

  #underOldNames<Kind extends PartKind>(kind: Kind, part: Part<Kind>, table: Table, old: Part<Kind>): Part<Kind> {
    const matches = this.pairing.matchesFrom(table);
    const oldName = (name: string): string =>
      matches.find(({ after }) => after.column.name === name)?.before.column.name ?? name;
    return translatePart(kind, part, {
      own: (columns) => columns.map(oldName),
      referenced: (key) => ('target' in old ? old : key),
    });
  }

  /** An entry drops a declared part, to put its like there under another name. */
  #drop(table: Table, name: string, successor: Table): Claim {
    const inKind = <Kind extends PartKind>(kind: Kind): Claim => {
      const part = named(partsOf(table, kind), name);
      if (!part || named(partsOf(successor, kind), name)) return undefined;
      return this.#note(part, partRules[kind].drop(table.name, part));
    };
    return partKinds.map(inKind).find(Boolean);
  }

  #column({ table, column, sets, edit }: ColumnEffect, successor: Table): Claim {
    const [name = ''] = this.pairing.newNames(table).own([column.name]);
    const wanted = findColumn(successor, name);
    if (sets === 'collation' && wanted?.definition !== undefined && successor.collation !== undefined) {
      // A column that keeps its definition has its collation from the table's.
      return sameUnderCollation(edit(column).definition ?? '', wanted.definition, successor.collation)
        ? 'old'
        : undefined;
    }
    if (!wanted || !says(wanted, sets)) return undefined;
    if (says(column, sets)) {
      // An entry may override what the options have always said. Only a new declaration stands for that.
      if (sets === 'collation' || same(edit(column), column)) return 'old';
      if (same(column[sets], wanted[sets])) return undefined;
    }
    const edited = edit(this.#columns.get(column) ?? column);
    const hasLabels = sets === 'type' && edited.definition && this.#enums.has(wanted.enum?.native?.toLowerCase());
    const made = hasLabels ? { ...edited, enum: wanted.enum } : edited;
    this.#columns.set(column, made);
    const patch = patchBetween(column, made, columnAttributes);
    return patch
      ? this.#note(column, { kind: 'modifyColumn', table: table.name, column: column.name, ...patch })
      : 'new';
  }

  #object(object: SqlObject): Claim {
    const [old, wanted] = [this.schemas.before, this.schemas.after].map((schema) => this.#fileFor(object, schema));
    if (declaresEnum(this.schemas.after, object)) {
      this.#enums.add(object.name.toLowerCase());
      return declaresEnum(this.schemas.before, object) ? 'old' : 'new';
    }
    if (!wanted) return undefined;
    if (old) return objectsAlike(object, old) ? 'old' : undefined;
    const sql = objectsAlike(object, wanted) ? wanted.sql : object.sql;
    return this.#note(wanted, { kind: 'createObject', object: { ...wanted, sql } });
  }

  #fileFor(object: SqlObject, { objects = [] }: Schema): SqlObject | undefined {
    // An entry may name the default schema where a file does not, or the reverse.
    const isSameBy = (identify: typeof identityOf, other: SqlObject): boolean =>
      identify(other).replace(/ public\./g, ' ') === identify(object).replace(/ public\./g, ' ');
    const namesakes = objectsIn(objects, this.dialect).filter((other) => isSameBy(placeInDatabase, other));
    return namesakes.find((other) => isSameBy(identityOf, other));
  }

  #schema(name: string): Claim {
    const { tables, objects = [] } = this.schemas.after;
    const names = [...tables, ...objectsIn(objects, this.dialect).map(statementOf)].map((it) => it.name.schema ?? '');
    return names.some((schema) => schema.toLowerCase() === name.toLowerCase()) ? 'old' : undefined;
  }
}

/** Whether a column's options speak of what an entry set. */
function says(column: Column, what: ColumnEffect['sets']): boolean {
  if (column.definition !== undefined) return false;
  if (what === 'type') return usesDbOptions({ type: column.type, enum: column.enum, computed: column.computed });
  return (what === 'default' ? (column.default ?? column.generated) : column.collation) !== undefined;
}

/** Whether a `native_enum` makes the type of a CREATE TYPE, with the same labels. */
function declaresEnum({ tables }: Schema, object: SqlObject): boolean {
  const { kind, name, rest } = statementOf(object);
  if (kind !== 'type' || rest[1]?.key !== 'ENUM') return false;
  const labels = rest.filter((token) => token.kind === 'quoted').map(unquoted);
  return tables.some(({ columns }) =>
    columns.some(
      ({ enum: it }) => it?.native?.toLowerCase() === name.name.toLowerCase() && same(storedValues(it), labels),
    ),
  );
}
