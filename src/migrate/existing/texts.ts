import type { Adoption } from '../../../dialects/api/adoption.js';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { SchemaIndex } from '../../diff/transition/transition.js';
import type { ObservedPart } from '../../drift/observations.js';
import type { SqlObject } from '../../model/schema.js';
import type { View } from '../../model/view.js';
import { readCreate } from '../../sql/create-statement.js';
import { likenessesOf } from '../adoption/likeness.js';
import type { Found } from './tables.js';

/** Holds the text of a view or an object against the one that the database has under its name. */
export async function compareText(
  connection: Connection,
  adoption: Adoption,
  subject: ObservedPart,
  object: SqlObject | undefined,
): Promise<Found> {
  const onlyReads = connection.openedWith?.readOnly ?? false;
  const likeness = object && (await likenessesOf(connection, [object], adoption, onlyReads)).get(object.sql);
  if (likeness === 'same') return { subject, problems: [] };
  const unknown = `its definition could not be compared${onlyReads ? ' in a dry run' : ''}`;
  const problem = likeness === 'different' ? 'its definition differs' : unknown;
  return { subject, problems: [object ? `${problem}. The changeset has:\n${object.sql}` : problem] };
}

/** The statement by which the engine would make a view of the protos. */
export function viewAsObject(view: View, schema: SchemaIndex, dialect: Dialect): SqlObject | undefined {
  const nothing = { created: [], dropped: [], altered: [], droppedViews: [] };
  const { steps } = dialect.plan(
    { ...nothing, before: schema, after: schema, createdViews: [{ view }] },
    { online: false },
  );
  const sql = steps.find((step) => readCreate(step.sql, dialect.name)?.kind === 'view')?.sql;
  return sql === undefined ? undefined : { name: view.name.name, dialect: dialect.name, sql };
}
