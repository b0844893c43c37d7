import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { ChangeSet } from '../changelog/changelog.js';
import type { SchemaDraft } from '../diff/apply/draft.js';
import type { Change } from '../diff/change.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { displayName, keyOf } from '../model/lookup.js';
import type { WireChange } from '../model/row-wires.js';
import type { ObjectName, Schema } from '../model/schema.js';
import { isView, objectsOn, statementOf } from '../model/sql-object.js';
import { handWrittenProblems } from '../plan/forbidden-sql.js';
import { mayChangeSchema, stepsOf } from '../plan/hand-written.js';
import { limitsOn } from '../plan/limits.js';
import type { ChangeSetInFile } from './folder.js';
import { introspectShapes } from './ledger/observe.js';
import { applyNotingWires } from './ledger/wire-changes.js';

const namesShown = 10;

export interface Preflight {
  readonly warnings: readonly Diagnostic[];
  /** The new names of tables that are renamed before any hand-written DDL, which could free their names. */
  readonly created: readonly ObjectName[];
  /** For each changeset. */
  readonly wires: readonly (readonly WireChange[])[];
}

/** Applies changesets to the draft, and throws if one conflicts or is more than the engine can build. */
export function preflight(draft: SchemaDraft, todo: readonly ChangeSetInFile[], dialect: Dialect): Preflight {
  const problems = new Map<string, Diagnostic>();
  const lastTouchedBy = new Map<string, ChangeSet>();
  const checkLimits = (schema: Schema, isLast: boolean): void => {
    // A later changeset may mend a view that cannot be read.
    const unreadable = isLast ? (dialect.unreadableViews?.(schema.views) ?? []) : [];
    for (const { subject, message, hint } of [...limitsOn(dialect, schema), ...unreadable]) {
      const place = lastTouchedBy.get(keyOf(subject))?.place;
      if (place) problems.set(`${keyOf(subject)}\0${message}`, { severity: 'error', message, hint, place });
    }
  };

  const wires: WireChange[][] = [];
  for (const [at, { changeSet }] of todo.entries()) {
    wires.push(applyNotingWires(draft, changeSet));
    const touched = new Map(changeSet.changes.flatMap(grownBy).map((name) => [keyOf(name), name]));
    for (const key of touched.keys()) lastTouchedBy.set(key, changeSet);
    const names = [...touched.values()];
    const isLast = at === todo.length - 1;
    // Names can clash with any other, but checking the whole Schema after each changeset would take quadratic time.
    checkLimits(
      isLast
        ? draft.toSchema()
        : {
            tables: names.flatMap((name) => draft.table(name) ?? []),
            views: names.flatMap((name) => draft.view(name) ?? []),
          },
      isLast,
    );
  }

  const sqlProblems = todo.flatMap(({ changeSet }) => handWrittenProblems(changeSet, changeSet.changes, dialect));
  throwIfErrors([...problems.values(), ...sqlProblems]);
  const changes = todo.flatMap(({ changeSet }) => changeSet.changes);
  const firstDdl = changes.findIndex((change) => stepsOf(change, dialect).some(mayChangeSchema));
  const statements = changes.flatMap((change) => stepsOf(change, dialect)).map(({ sql }) => sql);
  const surprises = statements.length > 0 ? (dialect.warningsAboutSql?.(statements, draft.snapshot()) ?? []) : [];
  return {
    warnings: [...sqlProblems, ...surprises],
    created: (firstDdl < 0 ? changes : changes.slice(0, firstDdl)).flatMap((change) =>
      change.kind === 'renameTable' ? change.to : [],
    ),
    wires,
  };
}

/** Throws if a name to be created is taken. On MySQL the server's own error would leave the changeset half applied. */
export async function requireNamesFree(
  connection: Connection,
  created: readonly ObjectName[],
  schema: Schema,
  todo: readonly ChangeSetInFile[],
): Promise<void> {
  const stored = (name: ObjectName): string => keyOf(connection.dialect.sql.foldName(name));
  const viewsInFiles = objectsOn(schema.objects ?? [], connection.dialect.dbms)
    .filter(isView)
    .map(statementOf);
  const own = [...schema.tables, ...schema.views, ...viewsInFiles];
  const placeOf = (name: ObjectName): string =>
    keyOf({ schema: connection.defaultSchema, ...connection.dialect.sql.foldName(name) }).toLowerCase();
  const managed = new Set(own.map(({ name }) => placeOf(name)));
  const wanted = created.filter((name) => !managed.has(placeOf(name)));
  const catalog = await introspectShapes(connection, wanted);
  const existing = new Set([...(catalog?.tables ?? []), ...(catalog?.views ?? [])].map(({ name }) => keyOf(name)));
  const inTheWay = wanted.filter((name) => existing.has(stored(name)));
  if (inTheWay.length === 0) return;
  const taken = inTheWay.map(displayName);
  const more = taken.length > namesShown ? ` and ${taken.length - namesShown} more` : '';
  const [exist, them] = taken.length === 1 ? ['exists', 'it'] : ['exist', 'them'];
  const names = `${taken.slice(0, namesShown).join(', ')}${more}`;
  const last = todo.findLast(({ changeSet }) =>
    changeSet.changes.flatMap(createdBy).some((it) => inTheWay.includes(it)),
  );
  // Without --to, baseline leaves a database that it manages as it is.
  const adopt =
    own.length > 0 && last
      ? `if the changes up to this one were made by hand, run "hope-db baseline --to ${last.changeSet.id}"; or else`
      : 'adopt the database with "hope-db baseline", or';
  throw new HopeDbError(`${names} already ${exist}, and hope-db did not make ${them}`, {
    details: ['Nothing was changed.'],
    hint: `${adopt} rename what is in the way`,
  });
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
    case 'addCheck':
      return [change.table];
    case 'dropTable':
    case 'dropView':
    case 'dropColumn':
    case 'dropIndex':
    case 'dropForeignKey':
    case 'dropCheck':
    case 'createObject':
    case 'dropObject':
    case 'replaceObject':
    case 'sql':
    case 'runScript':
    case 'forgetScript':
    case 'reviseScript':
    case 'fillColumn':
    case 'adopt':
    case 'disown':
      return [];
  }
}
