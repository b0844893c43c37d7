import { type Format, template } from './format.js';
import { type ExportEngine, type PlanOrRefusal, refusing, sqlOfAction } from './migration.js';

/** A pair of scripts for the client of one engine. */
export function sqlFormat(): Format {
  const fill = template('script.sql');
  return {
    suffixes: ['.up.sql', '.down.sql'],
    render: (_, plans, stamp) => ({
      texts: plans.flatMap(({ engine, up, down }) =>
        [up, down].map((plan) => fill({ stamp, script: engine.dialect.script(statementsOf(plan, engine)) })),
      ),
    }),
  };
}

function statementsOf(plan: PlanOrRefusal, { exportSupport }: ExportEngine): string[] {
  if ('refusal' in plan) return [exportSupport.guard(refusing(plan))];
  const { statement, condition } = exportSupport.allowDestructive;
  const override = { how: `first run ${statement}`, condition };
  return plan.groups.flatMap(({ transaction, actions }) => {
    const statements = actions.map((action) => sqlOfAction(action, exportSupport, override));
    return transaction ? ['BEGIN', ...statements, 'COMMIT'] : statements;
  });
}
