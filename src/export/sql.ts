import { type Format, template } from './format.js';
import { type Engine, type Route, refusing, sqlOfAction } from './migration.js';

/** A pair of scripts for the client of one engine. */
export function sqlFormat(): Format {
  const fill = template('script.sql');
  return {
    suffixes: ['.up.sql', '.down.sql'],
    render: (_, trips, stamp) => ({
      texts: trips.flatMap(({ engine, up, down }) =>
        [up, down].map((route) => fill({ stamp, script: engine.dialect.script(statementsOf(route, engine)) })),
      ),
    }),
  };
}

function statementsOf(route: Route, { exportSupport }: Engine): string[] {
  if ('refusal' in route) return [exportSupport.guard(refusing(route))];
  const waiver = {
    how: `first run ${exportSupport.allowDestructive.statement}`,
    condition: exportSupport.allowDestructive.condition,
  };
  return route.stages.flatMap(({ transaction, actions }) => {
    const statements = actions.map((action) => sqlOfAction(action, exportSupport, waiver));
    return transaction ? ['BEGIN', ...statements, 'COMMIT'] : statements;
  });
}
