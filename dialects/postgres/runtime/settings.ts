import type { PoolClient } from 'pg';
import { isStandalone } from '../sql/script.js';
import { quoteStored, text } from '../sql/syntax.js';
import { type Answer, canSendStatement, type Query, sendQuery, sendStatement, wireOf } from './query.js';

interface Setting {
  readonly name: string;
  readonly value: string;
  /** The values that need no change, where `value` is not the only one. */
  readonly accepts?: RegExp;
}

/** All that changes how values are printed, parsed or compared. */
const valueSettings: readonly Setting[] = [
  { name: 'client_encoding', value: 'UTF8' },
  { name: 'TimeZone', value: 'UTC', accepts: /^(Etc\/)?(UTC|GMT)$/ },
  // This keeps the order of day and month, which only the app's own literals depend on.
  { name: 'DateStyle', value: 'ISO', accepts: /^ISO/ },
  { name: 'IntervalStyle', value: 'postgres' },
  { name: 'extra_float_digits', value: '1', accepts: /^[1-3]$/ },
  { name: 'bytea_output', value: 'hex' },
  { name: 'standard_conforming_strings', value: 'on' },
  // Otherwise a NULL in a bulk insert's array is stored as the text NULL.
  { name: 'array_nulls', value: 'on' },
  { name: 'transform_null_equals', value: 'off' },
];

const invalidTransactionTermination = '2D000';

/**
 * The settings that the client's statements run under. A session that has them, or is hope-db's own and was given
 * them, needs nothing more. On any other, each transaction sets them for itself, which also holds behind a pooler.
 */
export class ClientSettings {
  readonly #settings: readonly Setting[];
  readonly #setLocal: string;
  readonly #setConfig: string;
  readonly #sessions = new WeakMap<PoolClient, { differs: boolean; isHeld: boolean }>();
  readonly #isShared: boolean | undefined;

  /** `isShared` says whether the app or a pooler's other clients use the sessions too. Unset, the server is asked. */
  constructor({ schema, isShared }: { readonly schema?: string; readonly isShared?: boolean }) {
    this.#isShared = isShared;
    const path = schema === undefined ? [] : [{ name: 'search_path', value: quoteStored(schema) }];
    this.#settings = [...valueSettings, ...path];
    // SET takes no snapshot, where set_config would fix that of a REPEATABLE READ transaction.
    this.#setLocal = [
      ...valueSettings.map(({ name, value }) => `set local ${name} = ${text(value)}`),
      ...path.map(({ name, value }) => `set local ${name} = ${value}`),
    ].join('; ');
    this.#setConfig = `select where concat(${this.#calls('true')}) is null`;
  }

  /** Gives a promise only the first time that a connection is used, which costs one round trip. */
  hold(client: PoolClient): Promise<void> | undefined {
    const session = this.#sessions.get(client);
    if (!session) return this.#meet(client);
    session.isHeld = true;
    return undefined;
  }

  release(client: PoolClient): void {
    const session = this.#sessions.get(client);
    if (session) session.isHeld = false;
  }

  /** `begin` opens a transaction, and `rest` is any statements that follow it, from their first semicolon. */
  async begin(client: PoolClient, begin: string, rest: string): Promise<Answer> {
    const send = (sql: string): Promise<Answer> => client.query({ text: sql, rowMode: 'array' });
    if (!this.#differs(client)) return send(begin + rest);
    if (/^[ -~]*$/.test(rest)) return send(`${begin}; ${this.#setLocal}${rest}`);
    // The server decodes the whole text before it sets client_encoding.
    await send(`${begin}; ${this.#setLocal}`);
    return send(rest);
  }

  /** Runs a statement that is outside any transaction. */
  runAlone(client: PoolClient, query: Query): Promise<Answer> {
    if (!this.#differs(client) || isStandalone(query.text)) return sendQuery(client, query);
    return this.#runWithSettings(client, query).catch((error: unknown) => {
      // A procedure that commits cannot run within the transaction that holds the settings. Nothing of it was kept.
      if (Reflect.get(Object(error), 'code') === invalidTransactionTermination) return sendQuery(client, query);
      throw error;
    });
  }

  async #runWithSettings(client: PoolClient, query: Query): Promise<Answer> {
    const mayBeSeveral = query.values.length === 0 && query.text.includes(';');
    if (!mayBeSeveral && canSendStatement(client)) return sendStatement(client, query, this.#setConfig);
    try {
      await this.begin(client, 'begin', '');
      const answer = await sendQuery(client, query);
      await client.query('commit');
      return answer;
    } catch (error) {
      await client.query('rollback').catch(() => {});
      throw error;
    }
  }

  #differs(client: PoolClient): boolean {
    return this.#sessions.get(client)?.differs ?? true;
  }

  #calls(isLocal: string): string {
    return this.#settings.map(({ name, value }) => `set_config(${text(name)}, ${text(value)}, ${isLocal})`).join(', ');
  }

  async #meet(client: PoolClient): Promise<void> {
    // A pooler announces a process ID of its own making, and would pass a session's settings on to other clients.
    const announced = Number(Reflect.get(client, 'processID')) || 0;
    const isPooled = this.#isShared === false ? 'false' : `pg_backend_pid() <> ${announced}`;
    const columns = [
      ...this.#settings.map(({ name }) => `current_setting(${text(name)})`),
      ...(this.#isShared ? [] : [isPooled, this.#calls(isPooled)]),
    ];
    const { rows } = await client.query<string[]>({
      text: `select ${columns.join(', ')}`,
      rowMode: 'array',
      types: { getTypeParser: () => String },
    });
    const [found = []] = rows;
    const isPinned = found[this.#settings.length] === 'f';
    const differs = !isPinned && this.#settings.some((setting, at) => !accepts(setting, found[at] ?? ''));
    const session = { differs, isHeld: true };
    this.#sessions.set(client, session);

    // The server reports a change to most of these settings. For the others, any SET of the app's counts as one.
    wireOf(client)
      ?.on('parameterStatus', (status: { parameterName: string; parameterValue: string }) => {
        const setting = valueSettings.find(({ name }) => name === status.parameterName);
        if (setting && !accepts(setting, status.parameterValue)) session.differs = true;
      })
      .on('commandComplete', (command: { text: string }) => {
        if (command.text === 'SET' ? !session.isHeld : /^(RESET|DISCARD ALL)/.test(command.text))
          session.differs = true;
      });
  }
}

function accepts(setting: Setting, value: string): boolean {
  return setting.accepts?.test(value) ?? value === setting.value;
}
