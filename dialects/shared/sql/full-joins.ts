import { displayName } from '../../../src/model/lookup.js';
import type { Query, View } from '../../../src/model/view.js';
import type { LimitProblem } from '../../api/dialect.js';

const mostEmulatedFullJoins = 12;

/** For an engine without FULL JOIN, where each one doubles the SQL of all that comes before it. */
export function emulatedFullJoinProblems({ name, query }: View, engine: string): LimitProblem[] {
  const problem = tooManyFullJoins(query, displayName(name), engine);
  return problem ? [{ subject: name, ...problem }] : [];
}

export function tooManyFullJoins(
  query: Query,
  title: string,
  engine: string,
): Omit<LimitProblem, 'subject'> | undefined {
  const count = doublings(query);
  if (count <= mostEmulatedFullJoins) return undefined;
  const message = `${title} has ${count} FULL joins, and the limit on ${engine} is ${mostEmulatedFullJoins}`;
  return { message, hint: `${engine} has no FULL JOIN, so each one doubles the view's SQL` };
}

function doublings({ joins }: Query): number {
  return joins.reduce(
    (count, { type, source }) =>
      Math.max(count, source.kind === 'query' ? doublings(source.query) : 0) + Number(type === 'full'),
    0,
  );
}
