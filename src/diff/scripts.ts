import type { Diagnostic } from '../errors.js';
import { displayName, keyOf, runsOn } from '../model/lookup.js';
import { dbmsNames, type Schema, type Script, type Table } from '../model/schema.js';
import { same } from './equality.js';
import type { Pair } from './transition/transition.js';

/** A table's `liquibase` entries are append-only. Gives an error for each that was edited, removed or inserted. */
export function scriptProblems(recorded: readonly Script[], table: Table): Diagnostic[] {
  const problem = ({ version }: Script, what: string, hint: string): Diagnostic => ({
    severity: 'error',
    message: `liquibase version ${version} of table ${displayName(table.name)} ${what}`,
    hint: `entries are append-only: ${hint}`,
  });
  const latest = recorded.at(-1)?.version ?? -Infinity;
  return [
    ...recorded.flatMap((script) => {
      const declared = table.scripts.find(({ version }) => version === script.version);
      if (declared && sameEffect(declared, script)) return [];
      const what = `is in the changelog, and has been ${declared ? 'edited' : 'removed'} since`;
      return problem(script, what, 'put it back as it was, and add a new version');
    }),
    ...newScripts(recorded, table)
      .filter(({ version }) => version < latest)
      .map((script) =>
        problem(script, `is new, but version ${latest} is in the changelog`, 'give it a higher version'),
      ),
  ];
}

/** Whether each recorded entry is still declared as it was, on a table of the same name. */
export function keepsScripts({ before, after }: Pair<Schema>): boolean {
  const hosts = before.tables.filter(({ scripts }) => scripts.length > 0);
  const declared = new Map(hosts.length > 0 ? after.tables.map((table) => [keyOf(table.name), table]) : []);
  return hosts.every(({ name, scripts }) => {
    const table = declared.get(keyOf(name));
    return table !== undefined && scriptProblems(scripts, table).length === 0;
  });
}

export function newScripts(recorded: readonly Script[], table: Table): Script[] {
  return table.scripts.filter((script) => !recorded.some(({ version }) => version === script.version));
}

export function sameEffect(a: Script, b: Script): boolean {
  return same(effectOf(a), effectOf(b));
}

function effectOf(script: Script): unknown {
  return [script.statements.map((statement) => statement.trim()), dbmsNames.map((dbms) => runsOn(script, dbms))];
}
