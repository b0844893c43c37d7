import { expect, onTestFinished } from 'vitest';
import { startProxy } from '../../../migrate/proxy.js';
import { type Client, openClient } from '../../../support/clients.js';
import type { CliResult } from '../../../support/project.js';
import { entity, field } from '../../../support/proto.js';
import { everyTableLarge, leftovers, watchRewrites } from '../../../support/shadows.js';
import { migrated } from '../support.js';

/** The table ITEM, with a key `id` and a column `value` of these column options. */
export const valued = (options: string, ...more: string[]) => [
  entity('Item', 'wires: [NONE]', field('int32 id = 1', 'id: true'), field('string value = 2', options), ...more),
];

/** In the first batch of the copying. */
export const copying = /UPDATE \S+ SET "hope_db_shadow_1"/;

/** A database that has been migrated to `declarations`, and whose tables all count as large. */
export async function large(declarations: string[], { settings = {}, asOwner = false } = {}) {
  const staged = await migrated([], settings);
  const { db, project, createRole } = staged;
  const urlOf = (username: string) => Object.assign(new URL(db.url), { username, password: 'test' }).href;
  const owner = asOwner ? await createRole('owner') : undefined;
  if (owner) await db.run(`GRANT ALL ON SCHEMA public TO ${owner}`);
  const url = owner ? urlOf(owner) : db.url;

  async function declare(next: string[]): Promise<void> {
    project.declare(...next);
    await project.ok('diff', '--write', 'change', '--allow-destructive');
  }

  const run = (...command: string[]): Promise<CliResult> => project.cli(...command, '--url', url, ...everyTableLarge);

  /** Runs a command that must succeed with no warning, rewrite no table, and leave nothing behind. */
  async function online(...command: string[]): Promise<void> {
    const rewritten = await watchRewrites(db);
    expect(await run(...command)).toMatchObject({ code: 0, stderr: '' });
    expect((await rewritten()).all).toEqual([]);
    expect(await leftovers(db)).toEqual([]);
  }

  async function retype(next: string[]): Promise<void> {
    await declare(next);
    await online('migrate');
  }

  /** Leaves the change half done, with its shadows in place and no row copied. */
  async function begin(next: string[]): Promise<void> {
    await declare(next);
    const proxy = await startProxy(url);
    proxy.cutAt((message) => copying.test(message) && !message.includes('ADD COLUMN'));
    const { stderr } = await project.cli('migrate', '--url', proxy.url, ...everyTableLarge);
    expect(stderr).toContain('The connection was lost');
  }

  /** Another session, which is closed when the test ends. */
  async function session(role = owner): Promise<Client> {
    const client = await openClient(role ? urlOf(role) : db.url);
    onTestFinished(() => client.close());
    return client;
  }

  if (declarations.length > 0) await retype(declarations);
  return { ...staged, url, declare, run, online, retype, begin, session };
}
