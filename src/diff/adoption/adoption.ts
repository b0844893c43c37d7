import { groupBy } from '../../group-by.js';
import { usesDbOptions } from '../../model/column.js';
import { actionsSql } from '../../model/parts.js';
import type { Schema, Table } from '../../model/schema.js';
import { objectsIn, statementOf } from '../../model/sql-object.js';
import { type FileDialect, fileDialects } from '../../sql/engine-text.js';
import type { Adoption, MadeChange, Rename } from '../change.js';
import { same } from '../equality.js';
import type { Pairing } from '../match/pairing.js';
import type { Pair } from '../transition/transition.js';
import { type Claim, Claims } from './claims.js';
import type { Effect } from './effect.js';
import { actionsOf, dbmsOf, type EntryStatement, keyOfStatement, statementsIn } from './entries.js';
import { FormerNames } from './former-names.js';
import { omittedByPull, omittedKeyNames } from './omitted.js';
import { effectsOf } from './read-statement.js';
import { spelledOutSerials } from './serials.js';

/** What the declarations of a new Schema take over from the `liquibase` entries of the old. */
export interface Takeover {
  readonly adoptions: readonly Adoption[];
  /** No new declaration stands for anything that a statement or a `column_definition` made. */
  readonly isEmpty: boolean;
  /** Whether declarations stand for all that a statement did. */
  claimOf(statement: EntryStatement): Claim;
  /** Whether a `column_definition`, or an action of a statement that leaves, has done the work of a new statement. */
  isDone(statement: EntryStatement): boolean;
}

export function takeoverOf(schemas: Pair<Schema>, pairing: Pairing, renames: readonly Rename[] = []): Takeover {
  const formerNames = new FormerNames(renames);
  const statements = statementsIn(schemas.before);
  const staying = new Set(statementsIn(schemas.after).map(keyOfStatement));
  const isLeaving = (statement: EntryStatement): boolean => !staying.has(keyOfStatement(statement));
  const leavingActions = new Set(
    statements
      .filter(isLeaving)
      .map(actionsOf)
      .flatMap((actions) => (actions.length > 1 ? actions.map(keyOfStatement) : [])),
  );
  const claimed = new Map<string, Claim>();
  const claimsOfEffects = new Set<Claim>();
  const serials = spelledOutSerials(schemas, pairing.matches);
  const adoptions: Adoption[] = [{ kind: 'adopt', dbms: ['postgresql'], changes: serials.flatMap((it) => it.changes) }];

  for (const [dialect, own] of groupBy(statements, (statement) => statement.dialect)) {
    const claims = new Claims(dialect, schemas, pairing);
    const open = own.filter(({ script, sql }) => !script.adopted?.includes(sql));
    const read = open.map((statement) => {
      const scope = { host: statement.host, tables: schemas.before.tables };
      // An action that stays as a statement of its own needs no declaration.
      const actions = isLeaving(statement) ? actionsOf(statement).filter(isLeaving) : [statement];
      const effects = actions.map(({ sql }) => effectsOf(formerNames.update(sql, dialect, scope), dialect, scope));
      return { statement, effects: effects.every((it) => it !== undefined) ? effects.flat() : undefined };
    });
    const results = claimEffects(read, claims, isLeaving);
    for (const claim of results.values()) claimsOfEffects.add(claim);
    for (const statement of own) if (!open.includes(statement)) claimed.set(keyOfStatement(statement), 'old');
    for (const { statement, effects } of read) {
      if (effects) claimed.set(keyOfStatement(statement), joined(effects.map((effect) => results.get(effect))));
    }

    const made = claims.made();
    const omitted = own.some(isLeaving) ? omittedByPull(dialect, schemas, pairing) : [];
    const unsure = omitted.filter(
      (change) => !made.some((other) => subjectOfChange(other) === subjectOfChange(change)),
    );
    adoptions.push({ kind: 'adopt', dbms: [dbmsOf(dialect)], changes: made });
    adoptions.push({ kind: 'adopt', dbms: [dbmsOf(dialect)], unsure: true, changes: unsure });
  }

  const written = fileDialects.filter((dialect) => objectsIn(schemas.after.objects ?? [], dialect).length > 0);
  /** An entry that names no engine was written for those that the project has SQL files for, if there are any. */
  const matters = ({ script }: EntryStatement, dialect: FileDialect): boolean =>
    script.dbms.length > 0 || written.length === 0 || written.includes(dialect);
  const ofEntries = merged(adoptions.filter(({ changes }) => changes.length > 0));
  const all = [
    ...ofEntries,
    ...ofDefinitions(pairing, ofEntries).filter((it) => it.definitions || it.changes.length > 0),
  ];
  return {
    adoptions: all,
    isEmpty: all.length === 0 && !claimsOfEffects.has('new'),
    isDone: (statement) =>
      leavingActions.has(keyOfStatement(statement)) || serials.some((serial) => serial.hasDone(statement)),
    claimOf: (statement) =>
      claimed.get(keyOfStatement(statement)) ?? (matters(statement, statement.dialect) ? undefined : 'old'),
  };
}

/** A project that uses no `hope.db` option gets the column that hope-db would make, as it always has. */
function ofDefinitions({ matches }: Pairing, ofEntries: readonly Adoption[]): Adoption[] {
  const redeclared = matches.filter(
    ({ before, after }) => before.column.definition !== undefined && after.column.definition === undefined,
  );
  const altersColumns = ofEntries.some(({ changes }) => changes.some(({ kind }) => kind === 'modifyColumn'));
  const usesOptions = ({ columns, checks, foreignKeys, primaryKeyName }: Table): boolean =>
    columns.some(usesDbOptions) ||
    Boolean(checks?.length || primaryKeyName) ||
    foreignKeys.some((key) => actionsSql(key));
  const isAdopted = altersColumns || redeclared.some(({ after }) => ofEntries.length > 0 || usesOptions(after.table));
  if (!isAdopted) return [];
  // Where an entry has named a key, the protos were not pulled from SQLite.
  const made = ofEntries.flatMap(({ changes }) => changes);
  const keyNames = omittedKeyNames(matches).filter((change) => !made.some((other) => same(change, other)));
  return [
    { kind: 'adopt', dbms: fileDialects.map(dbmsOf), definitions: true, changes: [] },
    { kind: 'adopt', dbms: ['sqlite'], unsure: true, changes: keyNames },
  ];
}

interface ReadStatement {
  readonly statement: EntryStatement;
  readonly effects?: readonly Effect[];
}

function claimEffects(
  read: readonly ReadStatement[],
  claims: Claims,
  isLeaving: (statement: EntryStatement) => boolean,
): Map<Effect, Claim> {
  const all = read.flatMap(({ statement, effects = [] }) => effects.map((effect) => ({ statement, effect })));
  const results = new Map<Effect, Claim>();
  for (const history of groupBy(all, ({ effect }) => subjectOf(effect)).values()) {
    const lastDrop = history.findLastIndex(({ effect }) => effect.kind === 'drop');
    const standing = history.slice(Math.min(lastDrop + 1, history.length - 1));
    for (const { effect } of standing) results.set(effect, claims.claim(effect));
    // Statements that make a thing and drop it again leave nothing, if they all go together.
    const isVoid = lastDrop > 0 && lastDrop === history.length - 1 && history.every((it) => isLeaving(it.statement));
    const outcome = isVoid ? 'old' : joined(standing.map(({ effect }) => results.get(effect)));
    for (const { effect } of history.slice(0, lastDrop + 1)) results.set(effect, outcome);
  }
  return results;
}

export function joined(claims: readonly Claim[]): Claim {
  if (claims.includes(undefined)) return undefined;
  return claims.includes('new') ? 'new' : 'old';
}

/** Equal for the effects that make, replace or drop one thing. */
function subjectOf(effect: Effect): unknown {
  const subject = (owner: string, name: string): string => `${owner}\0${name}`.toLowerCase();
  if (effect.kind === 'drop') return subject(effect.table?.name.name ?? effect.of, effect.name);
  if (effect.kind === 'part' && effect.part.name) return subject(effect.table.name.name, effect.part.name);
  return effect.kind === 'object' ? subject(statementOf(effect.object).kind, effect.object.name) : effect;
}

function subjectOfChange(change: MadeChange): unknown {
  if (change.kind === 'createObject') return change.object.name;
  if (change.kind === 'modifyColumn') return `${change.table.name}\0${change.column}`;
  return change.kind === 'createIndex' ? `${change.table.name}\0\0${change.index.name}` : change;
}

/** One adoption for the engines that have made the same. */
function merged(adoptions: readonly Adoption[]): Adoption[] {
  const alike = groupBy(adoptions, ({ changes, unsure }) => JSON.stringify([changes, unsure]));
  return [...alike.values()].flatMap((group) =>
    group.slice(0, 1).map((first) => ({ ...first, dbms: group.flatMap(({ dbms }) => dbms) })),
  );
}
