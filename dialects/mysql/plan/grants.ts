import type { CreatedView, TableEdit } from '../../../src/diff/transition/transition.js';
import type { Diagnostic } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Grant } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import { refusal } from '../../shared/plan/unmanaged-dependents.js';
import { qualify, quote, text } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { existsIn, selectIf } from './steps.js';

// The server keeps grants by the names of the table or view and of the column, even while nothing has those names.
// So a rename must give them again, and revoke them on the old name, which something else may take.

interface MovingGrants {
  /** Under the old names. */
  readonly revoked: readonly Grant[];
  /** Under the new names, without those on columns that go. */
  readonly granted: readonly Grant[];
}

export function tableGrants({ before, after, columns }: TableEdit, planning: Planning): MovingGrants {
  const { catalog } = planning;
  const keptAs = (column: string): Column | undefined =>
    columns.kept.find((pair) => sameColumn(pair.before.name, column))?.after;
  const isRenamed = planning.isRenamed(before.name, after.name);
  const revoked = (catalog?.table(before.name)?.options?.grants ?? []).filter(
    ({ column }) => isRenamed || (column !== undefined && !sameColumn(keptAs(column)?.name ?? column, column)),
  );
  const gone = [...columns.dropped, ...columns.movedOut];
  const granted = revoked.flatMap((grant) => {
    const { column } = grant;
    if (column === undefined) return grant;
    return gone.some(({ name }) => sameColumn(name, column))
      ? []
      : { ...grant, column: keptAs(column)?.name ?? column };
  });
  return { revoked, granted };
}

export function viewGrants({ view, replaces }: CreatedView, planning: Planning): MovingGrants {
  const isRenamed = replaces && planning.isRenamed(replaces.name, view.name);
  const revoked = (isRenamed && planning.catalog?.view(replaces.name)?.grants) || [];
  const granted = revoked.filter(
    ({ column }) => column === undefined || view.query.columns.some(({ name }) => sameColumn(name, column)),
  );
  return { revoked, granted };
}

function sameColumn(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

export function grantsThatCannotMove(planning: Planning): Diagnostic[] {
  const { transition, catalog } = planning;
  const tables = transition.altered
    .filter(({ before }) => catalog?.table(before.name)?.options?.cannotGrant)
    .map((edit) => ({ name: edit.before.name, ...tableGrants(edit, planning) }));
  const views = transition.createdViews.flatMap((created) => {
    const name = created.replaces?.name;
    return name && catalog?.view(name)?.options?.cannotGrant ? { name, ...viewGrants(created, planning) } : [];
  });
  return [...tables, ...views].flatMap(({ name, revoked }) => {
    if (revoked.length === 0) return [];
    const grantees = [...new Set(revoked.map(({ grantee }) => grantee))].join(', ');
    const all = catalog?.table(name)?.options?.grants ?? revoked;
    const privileges = [...new Set(all.map(({ privilege }) => privilege))].join(', ');
    return refusal(
      `the grants of ${grantees} on ${displayName(name)} would not follow the rename, and this user may not give them again`,
      `grant the migrating user ${privileges} on the database WITH GRANT OPTION`,
    );
  });
}

export function grantSteps(grants: readonly Grant[], on: ObjectName): Step[] {
  return grants.map((grant) => ({
    sql: `GRANT ${privilegeOn(grant, on)} TO ${grant.grantee}${grant.grantable ? ' WITH GRANT OPTION' : ''}`,
    subject: on,
  }));
}

/** Those on columns go first, since revoking a privilege on a table takes it from the columns too. */
export function revokeSteps(grants: readonly Grant[], on: ObjectName, subject = on): Step[] {
  const onTable = grants.filter(({ column }) => column === undefined);
  const grantors = new Set(onTable.flatMap(({ grantee, grantable }) => (grantable ? grantee : [])));
  const revoke = (grant: Grant, held = `PRIVILEGE_TYPE = ${text(grant.privilege)}`): Step => {
    const conditions = [`GRANTEE IN (${text(grant.grantee)}, ${text(`${grant.grantee}@''`)})`, held];
    const isHeld =
      grant.column === undefined
        ? existsIn('TABLE_PRIVILEGES', on, ...conditions)
        : existsIn('COLUMN_PRIVILEGES', on, ...conditions, `COLUMN_NAME = ${text(grant.column)}`);
    return {
      sql: `REVOKE ${privilegeOn(grant, on)} FROM ${grant.grantee}`,
      subject,
      doneIf: selectIf(`NOT ${isHeld}`),
    };
  };
  return [
    ...grants.filter(({ column }) => column !== undefined).map((grant) => revoke(grant)),
    ...[...grantors].map((grantee) => revoke({ privilege: 'GRANT OPTION', grantee }, "IS_GRANTABLE = 'YES'")),
    // USAGE stands for no privilege.
    ...onTable.filter(({ privilege }) => privilege !== 'USAGE').map((grant) => revoke(grant)),
  ];
}

function privilegeOn({ privilege, column }: Grant, on: ObjectName): string {
  return `${privilege}${column === undefined ? '' : ` (${quote(column)})`} ON ${qualify(on)}`;
}
