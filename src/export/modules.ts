import { type Format, template } from './format.js';
import { type Engine, type RoundTrip, type Route, reasonOf, sqlOfAction, withTransactions } from './migration.js';

const waiver = { how: 'set HOPE_DB_ALLOW_DESTRUCTIVE=1' };

/** One module that needs nothing of hope-db, with the statements for each engine and the code that runs them. */
export function moduleFormat(tool: 'knex' | 'kysely'): Format {
  // Unless it is told otherwise, Knex passes over .mjs files, and Kysely always passes over .cjs files.
  const suffix = tool === 'knex' ? '.cjs' : '.mjs';
  const [fill, runner] = [template(tool + suffix), template('runner.js')({})];
  return {
    suffixes: [suffix],
    render(_, trips, stamp) {
      const transaction = trips.every(({ engine, up, down }) => [up, down].every((route) => nests(route, engine)));
      return { texts: [fill({ stamp, transaction: String(transaction), plans: plansSource(trips), runner })] };
    },
  };
}

/** Whether a route can run in a transaction that the tool began. */
function nests(route: Route, { dialect, exportSupport }: Engine): boolean {
  if ('refusal' in route || !dialect.transactionalDdl) return true;
  const [stage, ...others] = route.stages;
  const statements = stage?.actions.filter((action) => typeof action === 'string') ?? [];
  return (
    others.length === 0 && stage?.transaction !== false && exportSupport.inTransaction(statements).before.length === 0
  );
}

function plansSource(trips: readonly RoundTrip[]): string {
  const plans = trips.flatMap(({ engine, up, down }) => [
    `  ${engine.dialect.name}: {`,
    ...(engine.exportSupport.saveSession ? [`    remember: ${literal(engine.exportSupport.saveSession)},`] : []),
    `    up: ${routeSource(up, engine)},`,
    `    down: ${routeSource(down, engine)},`,
    '  },',
  ]);
  return ['{', ...plans, '}'].join('\n');
}

function routeSource(route: Route, { exportSupport }: Engine): string {
  if ('refusal' in route) return `{ refusal: ${literal(reasonOf(route))} }`;
  const waivable = new Set<string>();
  const statements = withTransactions(route, exportSupport, (action) => {
    const sql = sqlOfAction(action, exportSupport, waiver);
    if (typeof action !== 'string') waivable.add(sql);
    return sql;
  });
  const lines = [...exportSupport.session, ...statements].map(
    (sql) => `      ${waivable.has(sql) ? `{ unlessDestructive: ${literal(sql)} }` : literal(sql)},`,
  );
  return ['[', ...lines, '    ]'].join('\n');
}

/** A template literal keeps a statement's lines readable, where nothing in it needs an escape. */
function literal(text: string): string {
  return /[`\\]|\$\{|[^\P{Cc}\n]/u.test(text) ? JSON.stringify(text) : `\`${text}\``;
}
