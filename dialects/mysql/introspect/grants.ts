import type { Grant } from '../../api/catalog.js';
import { text } from '../sql/syntax.js';
import type { CatalogRows, GrantRow, OfTable } from './queries.js';

/** What other accounts hold on a table or view, and whether this user could give them the same under another name. */
export function readGrants(place: OfTable, rows: CatalogRows): { grants: Grant[]; canGrant: boolean } {
  const grants = rows.grants(place).map(readGrant);
  const needed = grants.flatMap(({ privilege }) => [privilege, 'GRANT OPTION']);
  return { grants, canGrant: needed.every((name) => name === 'USAGE' || rows.holds(name, place.schema)) };
}

function readGrant({ grantee, privilege, column, grantable }: GrantRow): Grant {
  // The catalog puts quotes around the two names, and escapes nothing in them.
  const [, user = '', host = ''] = /^'(.*)'@'(.*)'$/s.exec(grantee) ?? [];
  return {
    privilege,
    // MariaDB lists a role as a user without a host.
    grantee: host === '' ? text(user) : `${text(user)}@${text(host)}`,
    ...(column !== null && { column }),
    ...(grantable === 'YES' && { grantable: true }),
  };
}
