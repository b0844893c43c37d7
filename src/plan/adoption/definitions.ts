import type { Dialect } from '../../../dialects/api/dialect.js';
import { partsAlike } from '../../diff/adoption/alike.js';
import { named, type PartEffect } from '../../diff/adoption/effect.js';
import { Phrase } from '../../diff/adoption/phrase.js';
import { readConstraint } from '../../diff/adoption/read-parts.js';
import type { MadeChange } from '../../diff/change.js';
import { columnAttributes, patchBetween } from '../../diff/equality.js';
import {
  type NameTranslation,
  noName,
  partRules,
  partsOf,
  translateComputation,
  translatePart,
} from '../../diff/table-parts.js';
import type { SchemaIndex, TableEdit, Transition } from '../../diff/transition/transition.js';
import { isMadeOn } from '../../model/parts.js';
import type { Column, PartKind, Table } from '../../model/schema.js';
import type { Clause } from '../../sql/clauses.js';
import { parseDefinition } from '../../sql/column-definition.js';
import { makesSameColumn } from './same-column.js';

type Side = 'before' | 'after';

/** One table as its definitions have it and as its options do. */
interface Sides {
  readonly table: Table;
  readonly schema: SchemaIndex;
  readonly declared: Table;
  /** From the names of `declared` to those of `table`. */
  readonly names: NameTranslation;
}

const storedAttributes = columnAttributes.filter((key) => !['comment', 'role', 'field'].includes(key));

/**
 * Changes that restate the definitions on one side of a transition as the options on the other, wherever both make the
 * same column and constraints. The plan then has nothing to do for those. Any other is left to the dialect.
 */
export function restatedDefinitions(transition: Transition, side: Side, dialect: Dialect): MadeChange[] {
  return transition.altered.flatMap((edit) => inTable(edit, side, transition[side], dialect));
}

function inTable(edit: TableEdit, side: Side, schema: SchemaIndex, dialect: Dialect): MadeChange[] {
  const other = side === 'before' ? 'after' : 'before';
  const { kept } = edit.columns;
  const nameOf = (name: string): string => kept.find((pair) => pair[other].name === name)?.[side].name ?? noName;
  const table = edit[side];
  const sides: Sides = { table, schema, declared: edit[other], names: { own: (columns) => columns.map(nameOf) } };

  const changes = kept.flatMap(({ [side]: defined, [other]: options }) => {
    if (defined?.definition === undefined || !options || options.definition !== undefined) return [];
    const definition = parseDefinition(defined.definition, dialect.sql.lexicon);
    const declared = translateComputation(options, sides.names);
    if (!makesSameColumn({ table, defined, definition, declared, isVerified: side === 'after' }, dialect)) return [];

    const constraints = [
      ...definition.clauses.flatMap((clause) => restated(clause, defined, sides, dialect)),
      ...definition.tableConstraints.map((clause) => partFor(clause.sql, sides, dialect)),
    ];
    const patch = patchBetween(defined, declared, storedAttributes);
    if (!patch || !constraints.every((change) => change !== undefined)) return [];
    return [{ kind: 'modifyColumn' as const, table: table.name, column: defined.name, ...patch }, ...constraints];
  });
  // Two definitions may have the same constraint.
  return [...new Map(changes.map((change) => [JSON.stringify(change), change])).values()];
}

/** Undefined for a constraint that no declaration stands for. */
function restated(clause: Clause, column: Column, sides: Sides, dialect: Dialect): (MadeChange | undefined)[] {
  const { kind, name, argument, sql } = clause;
  if (kind === 'check') return [partFor(sql, sides, dialect)];
  if (kind === 'references') {
    const head = `${name ? `CONSTRAINT ${name.text} ` : ''}FOREIGN KEY (${dialect.sql.quote(column.name)})`;
    return [partFor(`${head} REFERENCES ${argument}`, sides, dialect)];
  }
  if (kind !== 'primaryKey') return [];
  const { table, declared } = sides;
  if (!/^(AUTOINCREMENT)?$/i.test(argument)) return [undefined];
  const { primaryKeyName } = declared;
  if (!name || primaryKeyName === undefined || table.primaryKeyName !== undefined) return [];
  const isSame = new Phrase(name.text, dialect.name).name() === primaryKeyName;
  return [isSame ? { kind: 'modifyTable', table: table.name, from: {}, to: { primaryKeyName } } : undefined];
}

function partFor(sql: string, sides: Sides, dialect: Dialect): MadeChange | undefined {
  const phrase = new Phrase(sql, dialect.name);
  const effect = readConstraint(phrase, sides.table, { host: sides.table, tables: [...sides.schema.tables()] });
  return effect && phrase.isRead ? declarationOf(effect, sides, dialect) : undefined;
}

function declarationOf<Kind extends PartKind>(
  { of, part }: PartEffect<Kind>,
  { table, declared, names }: Sides,
  dialect: Dialect,
): MadeChange | undefined {
  const alike = partsOf(declared, of)
    .map((other) => translatePart(of, other, names))
    .filter(
      (other) =>
        isMadeOn(other, dialect.dbms) &&
        !named(partsOf(table, of), other.name) &&
        partsAlike(of, part, other, dialect.name),
    );
  // SQLite needs no name to find a constraint again.
  const found =
    named(alike, part.name) ??
    (dialect.name === 'sqlite' && (!part.name || of === 'foreignKeys') ? alike[0] : undefined);
  return found && partRules[of].add(table.name, found);
}
