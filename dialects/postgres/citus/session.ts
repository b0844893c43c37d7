import { hasCitus, migrationSettings, type SessionSettings } from '../driver/settings.js';
import { isStandalone } from '../sql/script.js';
import { block, text } from '../sql/syntax.js';

/** A block that does nothing in a database without the extension. PL/pgSQL resolves names only when it gets to them. */
export function ifCitus(body: string): string {
  return block(`IF ${hasCitus} THEN\n${body};\nEND IF`);
}

/** Citus ties a tenant table to a reference table only in a transaction that has had one connection to each worker. */
export const sequentially = "SET LOCAL citus.multi_shard_modify_mode = 'sequential'";

/** Keeps DDL from the workers, and from Citus's refusal of it. */
export function onCoordinator(sql: string): string {
  return `SET LOCAL citus.enable_ddl_propagation = off;\n${sql};\nSET LOCAL citus.enable_ddl_propagation = on`;
}

/** These concern the client's own connection. */
const notForWorkers = ['client_encoding', 'search_path', 'bytea_output'];

/**
 * What a transaction begins with. Workers get a setting only from SET LOCAL, and without `hope_db.unscoped` their
 * policies would hide every row from the row checks.
 */
export function transactionSettings(settings: SessionSettings): string[] {
  return [
    sequentially,
    // A row check may send a whole table to the workers.
    'SET LOCAL citus.max_intermediate_result_size = -1',
    "SET LOCAL citus.propagate_set_commands = 'local'",
    ...Object.entries(settings)
      .filter(([name]) => !notForWorkers.includes(name))
      .map(([name, value]) => `SET LOCAL ${name} = ${text(value)}`),
  ];
}

export const scriptSettings = ifCitus(transactionSettings(migrationSettings).join(';\n'));

/** A script whose every statement, where it can be, is in a transaction that has those settings. */
export function inCitusTransactions(statements: readonly string[]): string[] {
  let isOpen = false;
  return statements.flatMap((statement) => {
    // A heading may come before it.
    const boundary = /^(?:--.*\n)*(BEGIN|COMMIT)$/.exec(statement)?.[1];
    if (boundary) isOpen = boundary === 'BEGIN';
    if (boundary === 'BEGIN') return [statement, scriptSettings];
    return boundary || isOpen || isStandalone(statement) ? statement : ['BEGIN', scriptSettings, statement, 'COMMIT'];
  });
}

/**
 * A worker that stopped during a commit comes back with the transaction prepared and its locks held. Citus settles
 * those once a minute, which a user who may not ask for it has to wait for.
 */
export const recoverTransactions = `DO $$ BEGIN PERFORM recover_prepared_transactions();
  EXCEPTION WHEN insufficient_privilege THEN NULL; END $$`;
