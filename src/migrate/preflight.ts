import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { ChangeSet } from '../changelog/changelog.js';
import { applyChangeSet } from '../changelog/replay.js';
import { sqlOf } from '../changelog/undo.js';
import type { SchemaDraft } from '../diff/apply/draft.js';
import type { Change } from '../diff/change.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { displayName, keyOf } from '../model/lookup.js';
import type { ObjectName, Schema } from '../model/schema.js';
import { whyUnfit } from '../plan/forbidden-sql.js';
import { mayChangeSchema, namesOnlySibling, stepsOf } from '../plan/hand-written.js';
import type { Listed } from './folder.js';
import { inspect } from './ledger/observe.js';

const namesShown = 10;

export interface Preflight {
  readonly warnings: readonly Diagnostic[];
  /** The tables and views that are created before any hand-written SQL could make way for them. */
  readonly created: readonly ObjectName[];
}

/** Applies changesets to the draft, and throws if one conflicts or is more than the engine can build. */
export function preflight(draft: SchemaDraft, todo: readonly Listed[], dialect: Dialect): Preflight {
  const problems = new Map<string, Diagnostic>();
  const lastTouchedBy = new Map<string, ChangeSet>();
  const checkLimits = (schema: Schema): void => {
    for (const { subject, message, hint } of dialect.limits(schema)) {
      const place = lastTouchedBy.get(keyOf(subject))?.place;
      if (place) problems.set(`${keyOf(subject)}\0${message}`, { severity: 'error', message, hint, place });
    }
  };

  for (const [at, { changeSet }] of todo.entries()) {
    applyChangeSet(draft, changeSet);
    const touched = new Map(changeSet.changes.flatMap(grownBy).map((name) => [keyOf(name), name]));
    for (const key of touched.keys()) lastTouchedBy.set(key, changeSet);
    const names = [...touched.values()];
    // Names can clash with any other, but the whole Schema after each changeset would take quadratic time.
    checkLimits(
      at === todo.length - 1
        ? draft.toSchema()
        : {
            tables: names.flatMap((name) => draft.table(name) ?? []),
            views: names.flatMap((name) => draft.view(name) ?? []),
          },
    );
  }

  const remarks = todo.flatMap(({ changeSet }) => remarksOnSql(changeSet, changeSet.changes, dialect));
  throwIfErrors([...problems.values(), ...remarks]);
  const changes = todo.flatMap(({ changeSet }) => changeSet.changes);
  const firstDdl = changes.findIndex((change) => stepsOf(change, dialect).some(mayChangeSchema));
  return { warnings: remarks, created: (firstDdl < 0 ? changes : changes.slice(0, firstDdl)).flatMap(createdBy) };
}

/** Errors for hand-written SQL that would break the ledger's promises, and warnings for some that is skipped. */
export function remarksOnSql({ id, place }: ChangeSet, changes: readonly Change[], dialect: Dialect): Diagnostic[] {
  return changes.flatMap((change): Diagnostic[] => {
    const sql = sqlOf(change);
    if (sql && namesOnlySibling(sql, dialect)) {
      const what =
        change.kind === 'runScript'
          ? `liquibase entry ${change.script.version} of ${displayName(change.table)}`
          : `SQL in changeset "${id}"`;
      const message = `${what} is skipped: it is for ${sql.dbms.join(', ').toUpperCase()}, and this server is ${dialect.title}`;
      return [
        {
          severity: 'warning',
          message,
          place,
          hint: `MYSQL and MARIADB are different engines; name both to run it on either`,
        },
      ];
    }
    // SQL that is sent whole may still hold several statements.
    const statements = stepsOf(change, dialect).flatMap((step) => dialect.splitStatements(step.sql));
    return statements.flatMap((statement): Diagnostic[] => {
      const unfit = whyUnfit(statement, dialect);
      if (!unfit) return [];
      const message = `changeset "${id}" ${unfit.problem}: ${statement.split('\n', 1)[0]}`;
      return [{ severity: 'error', message, place, hint: unfit.hint }];
    });
  });
}

/** Where DDL cannot be rolled back, learning this from the server would leave the changeset half applied. */
export async function requireNamesFree(
  connection: Connection,
  created: readonly ObjectName[],
  schema: Schema,
): Promise<void> {
  const stored = (name: ObjectName): string => keyOf(connection.dialect.sql.foldName(name));
  const managed = new Set([...schema.tables, ...schema.views].map(({ name }) => stored(name).toLowerCase()));
  const wanted = created.filter((name) => !managed.has(stored(name).toLowerCase()));
  const live = await inspect(connection, wanted);
  const existing = new Set([...(live?.tables ?? []), ...(live?.views ?? [])].map(({ name }) => keyOf(name)));
  const taken = wanted.filter((name) => existing.has(stored(name))).map(displayName);
  if (taken.length === 0) return;
  const more = taken.length > namesShown ? ` and ${taken.length - namesShown} more` : '';
  throw new HopeDbError(
    `${taken.slice(0, namesShown).join(', ')}${more} already ${taken.length === 1 ? 'exists' : 'exist'}, and hope-db did not make ${taken.length === 1 ? 'it' : 'them'}`,
    {
      details: ['Nothing was changed.'],
      hint: 'adopt the database with "hope-db baseline", or rename what is in the way',
    },
  );
}

function createdBy(change: Change): ObjectName[] {
  if (change.kind === 'createTable') return [change.table.name];
  if (change.kind === 'createView') return [change.view.name];
  return change.kind === 'renameTable' ? [change.to] : [];
}

/** The table or view that a change could take past a limit. */
function grownBy(change: Change): ObjectName[] {
  switch (change.kind) {
    case 'createTable':
    case 'createView':
    case 'renameTable':
      return createdBy(change);
    case 'moveColumn':
      return [change.to];
    case 'modifyTable':
    case 'addColumn':
    case 'renameColumn':
    case 'modifyColumn':
    case 'modifyPrimaryKey':
    case 'createIndex':
    case 'addForeignKey':
      return [change.table];
    case 'dropTable':
    case 'dropView':
    case 'dropColumn':
    case 'dropIndex':
    case 'dropForeignKey':
    case 'sql':
    case 'runScript':
    case 'forgetScript':
      return [];
  }
}
