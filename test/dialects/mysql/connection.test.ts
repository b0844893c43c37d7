import { createPool } from 'mysql2';
import { expect, onTestFinished, test } from 'vitest';
import { openConnection } from '../../../dialects/registry.js';
import { redactUrl } from '../../../dialects/shared/driver/redact.js';
import type { Schema } from '../../../src/model/schema.js';
import { emptySchema } from '../../../src/model/schema.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { entity, field } from '../../support/proto.js';
import { connect, planOf, schemaOf, stage as stageOn } from './support.js';

describeEngines(
  'a connection',
  (engine) => {
    const stage = (first?: Schema) => stageOn(first, engine);

    test.each(['', 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES', engine.name === 'mariadb' ? 'ORACLE' : 'ANSI'])(
      'is strict and UTF-8 in a latin1 pool with sql_mode "%s"',
      async (mode) => {
        const db = await engine.createDatabase('CHARACTER SET latin1');
        const pool = createPool({ uri: db.url, charset: 'latin1', connectionLimit: 1, rowsAsArray: true });
        onTestFinished(() => pool.promise().end());
        pool.on('connection', (session) => session.query(`SET sql_mode = '${mode}', time_zone = '+08:00'`));

        const connection = await openConnection({ dialect: 'mysql', pool });
        expect(connection.dialect.name).toBe(engine.name);
        const schema = schemaOf(entity('Item', '', field('string title = 1', 'length: 3 default_value: "灯\\\\"')));
        await connection.execute(planOf(connection.dialect, emptySchema, schema).steps.map(({ sql }) => sql));
        await connection.query('INSERT INTO ITEM (TITLE) VALUES (DEFAULT), (?)', ['😀']);
        await expect(connection.query("INSERT INTO ITEM (TITLE) VALUES ('long')")).rejects.toMatchObject({
          reason: 'refused',
        });
        await connection.close();

        expect(await db.query('SELECT TITLE FROM ITEM')).toEqual([{ TITLE: '灯\\' }, { TITLE: '😀' }]);
        expect((await pool.promise().query('SELECT @@time_zone'))[0]).toEqual([['+08:00']]);
      },
    );

    test('created_at holds 2040 and never updates itself', async () => {
      const { db } = await stage(schemaOf(entity('Item', '')));
      await db.run("INSERT INTO ITEM (CREATED_AT) VALUES ('2040-01-31 01:02:03.000004'); UPDATE ITEM SET VERSION = 1");
      expect(await db.query('SELECT CREATED_AT FROM ITEM')).toEqual([{ CREATED_AT: '2040-01-31 01:02:03.000004' }]);
    });

    test('the lock is one for each database, and dies with its connection', async () => {
      const [here, elsewhere] = [await stage(), await stage()];
      const waiter = await connect(here.db.url);
      const [session] = await here.connection.query('SELECT CONNECTION_ID() AS id');
      const events: string[] = [];
      await here.connection.withLock(async () => {
        await elsewhere.connection.withLock(async () => events.push('elsewhere'));
        await waiter.withLock(
          async () => events.push('taken over'),
          () => events.push('waiting') && void here.db.run(`KILL ${session?.id}`),
        );
      });
      expect(events).toEqual(['elsewhere', 'waiting', 'taken over']);
      await expect(here.connection.query('SELECT 1')).rejects.toMatchObject({ reason: 'disconnected' });
    });

    test('DDL behind an open transaction ends in a lock timeout', async () => {
      const { db, connection } = await stage(schemaOf(entity('Item', '')));
      await db.run('BEGIN; SELECT * FROM ITEM');
      await connection.setLockTimeout(50);
      await expect(connection.query('ALTER TABLE ITEM ADD X INT')).rejects.toMatchObject({ reason: 'lockTimeout' });
      await db.run('ROLLBACK');
    });

    test('a refused login does not show the password', async () => {
      const url = new URL((await engine.createDatabase()).url);
      url.password = 'hunter2';
      await expect(openConnection(url.href)).rejects.toThrow(/^cannot connect to \w+:\/\/\w+:\*\*\*@.*Access denied/);
    });
  },
  mysqlFamily,
);

test.each([
  ['mysql://me:p@ss/w#rd@host/db', 'mysql://me:***@host/db'],
  [
    'postgres://host/db?user=me&password=secret&sslmode=require',
    'postgres://host/db?user=me&password=***&sslmode=require',
  ],
  ['mysql://me@host:3306/db', 'mysql://me@host:3306/db'],
])('%s is shown as %s', (url, shown) => {
  expect(redactUrl(url)).toBe(shown);
});
