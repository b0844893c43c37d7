import { type Format, template } from './format.js';
import {
  type ExportEngine,
  type PlanOrRefusal,
  reasonOf,
  sqlOfAction,
  type UpAndDownPlans,
  withTransactions,
} from './migration.js';

const override = { how: 'set HOPE_DB_ALLOW_DESTRUCTIVE=1' };

/** One module that needs nothing of hope-db, with the statements for each engine and the code that runs them. */
export function moduleFormat(tool: 'knex' | 'kysely'): Format {
  // Unless it is told otherwise, Knex passes over .mjs files, and Kysely always passes over .cjs files.
  const suffix = tool === 'knex' ? '.cjs' : '.mjs';
  const [fill, runner] = [template(tool + suffix), template('runner.js')({})];
  return {
    suffixes: [suffix],
    render(_, plans, stamp) {
      const transaction = plans.every(({ engine, up, down }) =>
        [up, down].every((plan) => fitsToolTransaction(plan, engine)),
      );
      return { texts: [fill({ stamp, transaction: String(transaction), plans: plansSource(plans), runner })] };
    },
  };
}

/** Whether a plan can run in a transaction that the tool began. */
function fitsToolTransaction(plan: PlanOrRefusal, { dialect, exportSupport }: ExportEngine): boolean {
  if ('refusal' in plan || !dialect.transactionalDdl) return true;
  const [first, ...others] = plan.groups;
  const statements = first?.actions.filter((action) => typeof action === 'string') ?? [];
  return (
    others.length === 0 && first?.transaction !== false && exportSupport.inTransaction(statements).before.length === 0
  );
}

function plansSource(plans: readonly UpAndDownPlans[]): string {
  const lines = plans.flatMap(({ engine, up, down }) => [
    `  ${engine.dialect.name}: {`,
    ...(engine.exportSupport.saveSession ? [`    remember: ${literal(engine.exportSupport.saveSession)},`] : []),
    `    up: ${planSource(up, engine)},`,
    `    down: ${planSource(down, engine)},`,
    '  },',
  ]);
  return ['{', ...lines, '}'].join('\n');
}

function planSource(plan: PlanOrRefusal, { exportSupport }: ExportEngine): string {
  if ('refusal' in plan) return `{ refusal: ${literal(reasonOf(plan))} }`;
  const dataLossGuards = new Set<string>();
  const statements = withTransactions(plan, exportSupport, (action) => {
    const sql = sqlOfAction(action, exportSupport, override);
    if (typeof action !== 'string') dataLossGuards.add(sql);
    return sql;
  });
  const lines = [...exportSupport.session, ...statements].map(
    (sql) => `      ${dataLossGuards.has(sql) ? `{ unlessDestructive: ${literal(sql)} }` : literal(sql)},`,
  );
  return ['[', ...lines, '    ]'].join('\n');
}

/** A template literal keeps a statement's lines readable, where nothing in it needs an escape. */
function literal(text: string): string {
  return /[`\\]|\$\{|[^\P{Cc}\n]/u.test(text) ? JSON.stringify(text) : `\`${text}\``;
}
