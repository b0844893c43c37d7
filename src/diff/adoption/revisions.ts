import type { Diagnostic, Place } from '../../errors.js';
import { groupBy } from '../../group-by.js';
import { displayName } from '../../model/lookup.js';
import type { ObjectName, Schema, Script, Table } from '../../model/schema.js';
import type { ScriptRevision } from '../change.js';
import type { Pairing } from '../match/pairing.js';
import { sameEffect } from '../scripts.js';
import type { Pair } from '../transition/transition.js';
import { joined, type Takeover } from './adoption.js';
import { type EntryStatement, keyOfStatement, statementsIn, statementsOf } from './entries.js';

interface Revisions {
  readonly revisions: readonly ScriptRevision[];
  readonly problems: readonly Diagnostic[];
}

/**
 * Entries are append-only, but a statement may go once declarations stand for it. What is left of its entry may stay
 * there or move to another, and does not run again. Any other edit is left for `scriptProblems` to refuse.
 */
export function revisionsOf(
  { before, after }: Pair<Schema>,
  pairing: Pairing,
  { claimOf, isDone }: Takeover,
  placeOf?: (table: ObjectName) => Place | undefined,
): Revisions {
  const tables = before.tables.flatMap((table) => {
    const successor = pairing.successorOf(table);
    return successor ? { before: table, after: successor } : [];
  });
  const unmatched = (table: Table, other: Table): Script[] =>
    table.scripts.filter(
      (script) => !other.scripts.some((it) => it.version === script.version && sameEffect(it, script)),
    );
  const removed = tables.flatMap((it) =>
    unmatched(it.before, it.after).flatMap((script) => statementsOf(it.before, script)),
  );
  const hosts = new Map(removed.map((statement) => [keyOfStatement(statement), pairing.successorOf(statement.host)]));
  const isTakeover = removed.some((statement) => claimOf(statement) && !isSetting(statement.sql));
  // Within one table, and with nothing declared, a statement that turns up elsewhere is an edit like any other.
  const hasMoved = (statement: EntryStatement): boolean => {
    const host = hosts.get(keyOfStatement(statement));
    return host !== undefined && (isTakeover || host !== statement.host);
  };
  const remainders = new Set(
    tables.flatMap((it) =>
      unmatched(it.after, it.before).filter((script) => {
        const statements = statementsOf(it.after, script).filter(({ sql }) => !isSetting(sql));
        return statements.length > 0 && statements.every((one) => isDone(one) || hasMoved(one));
      }),
    ),
  );
  const moved = new Set(
    statementsIn(after)
      .filter(({ script }) => remainders.has(script))
      .map(keyOfStatement),
  );

  const withAdopted = (host: Table, script: Script): Script => {
    const bySql = groupBy(statementsOf(host, script), ({ sql }) => sql);
    const adopted = [...bySql].flatMap(([sql, onEngines]) =>
      joined(onEngines.map(claimOf)) && !isSetting(sql) ? sql : [],
    );
    return adopted.length > 0 ? { ...script, adopted } : script;
  };

  const [revisions, problems]: [ScriptRevision[], Diagnostic[]] = [[], []];
  for (const { before: table, after: successor } of tables) {
    const revise = (from?: Script, to?: Script): unknown =>
      revisions.push({ kind: 'reviseScript', table: table.name, ...(from && { from }), ...(to && { to }) });
    const gone = unmatched(table, successor);
    for (const script of table.scripts) {
      const statements = statementsOf(table, script);
      const declared = successor.scripts.find(({ version }) => version === script.version);
      if (!gone.includes(script)) {
        if (statements.some((it) => claimOf(it) === 'new')) revise(script, withAdopted(table, script));
        continue;
      }
      if (statements.length === 0 || (declared && !remainders.has(declared))) continue;
      const left = statements.filter((it) => !claimOf(it) && !moved.has(keyOfStatement(it)));
      if (left.length > 0)
        problems.push({ ...lost(left, successor, script, !!declared), place: placeOf?.(successor.name) });
      else revise(script, declared && withAdopted(table, declared));
    }
    for (const script of successor.scripts) {
      const isNew = !table.scripts.some(({ version }) => version === script.version);
      if (isNew && remainders.has(script)) revise(undefined, withAdopted(table, script));
    }
  }
  return { revisions, problems };
}

/** It makes nothing, and the statements that stay may need it. */
function isSetting(sql: string): boolean {
  return /^(RE)?SET\b/i.test(sql);
}

function lost(left: readonly EntryStatement[], table: Table, { version }: Script, isEdited: boolean): Diagnostic {
  const statements = new Set(left.map(({ sql }) => sql.replace(/\s+/g, ' ').replace(/^(.{160}).+/, '$1…')));
  return {
    severity: 'error',
    message: `liquibase version ${version} of table ${displayName(table.name)} is in the changelog, and has been ${isEdited ? 'edited' : 'removed'} since`,
    details: [...statements].map((sql) => `nothing declares what this did: ${sql}`),
    hint: 'entries are append-only: put it back as it was, and add a new version; a statement can go once options or a SQL file declare what it made',
  };
}
