import { expect, test } from 'vitest';
import { startProxy } from '../../../migrate/proxy.js';
import { dbField, entity, field } from '../../../support/proto.js';
import { everyTableLarge } from '../../../support/shadows.js';
import { onPostgres } from '../support.js';
import { large, valued } from './support.js';

/** The table ITEM with the columns a, b and so on. */
const typed = (...options: string[]) => [
  entity(
    'Item',
    'wires: [NONE]',
    field('int32 id = 1', 'id: true'),
    ...options.map((it, at) => field(`string ${'abcde'[at]} = ${at + 2}`, it)),
  ),
];

onPostgres('writers to a table that is being retyped online', () => {
  test('are refused a value that the new type would cut or round', async () => {
    const { db, begin, online } = await large(
      typed('length: 20', 'type: DECIMAL precision: 10 scale: 4', 'type: BIGINT', 'type: TIMESTAMP', 'length: 20'),
    );
    await db.run('INSERT INTO item (id) VALUES (1)');
    await begin(
      typed('length: 3', 'type: DECIMAL precision: 10 scale: 2', 'type: INTEGER', 'type: DATE', 'type: BIGINT'),
    );
    const misfits = { a: ['abcd', 'abc  '], b: ['1.255'], c: ['2147483648'], d: ['2040-02-29 12:00'], e: ['007', 'x'] };
    for (const [name, values] of Object.entries(misfits)) {
      const refusal = {
        code: '23514',
        message: expect.stringContaining(`ITEM.${name.toUpperCase()} is changing its type`),
      };
      for (const value of values) {
        await expect(db.run(`INSERT INTO item (id, ${name}) VALUES (2, '${value}')`)).rejects.toMatchObject(refusal);
        await expect(db.run(`UPDATE item SET ${name} = '${value}'`)).rejects.toMatchObject(refusal);
      }
    }
    await db.run("UPDATE item SET a = '灯灯灯', b = 1.25, c = 2147483647, d = '2040-02-29', e = '-7'");
    await online('migrate');
    expect(await db.query('SELECT * FROM item')).toEqual([
      { id: 1, a: '灯灯灯', b: '1.25', c: 2147483647, d: '2040-02-29', e: '-7' },
    ]);
  });

  test('stop the copying with a misfit that they commit after the row checks, until it is corrected', async () => {
    const { db, project, declare, online, session, column } = await large(valued('length: 20'));
    await declare(valued('length: 3'));
    const [writer, proxy] = [await session(), await startProxy(db.url)];
    await writer.run("BEGIN; INSERT INTO item VALUES (1, 'abc  ')");
    let commit: Promise<void> | undefined;
    proxy.cutAt((message) => {
      if (message.includes('ADD COLUMN')) commit ??= writer.run('COMMIT');
      return false;
    });
    const { code, stderr } = await project.cli(
      'migrate',
      '--url',
      proxy.url,
      '--lock-timeout',
      '60000',
      ...everyTableLarge,
    );
    await commit;
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('ITEM.VALUE is changing its type') });
    expect(await column('SELECT value FROM item')).toEqual(['abc  ']);
    await writer.run("UPDATE item SET value = 'abc'");
    await online('migrate');
    expect(await column('SELECT value FROM item')).toEqual(['abc']);
  });

  test('get the same values whatever their settings are, and need only their grants on columns', async () => {
    const shades = 'enum Shade { DARK = 0; LIGHT = 1; }';
    const item = (native: string, ...types: string[]) => [
      shades,
      entity(
        'Item',
        'wires: [NONE]',
        field('int32 id = 1', 'id: true'),
        ...types.map((type, at) => field(`string ${'abcd'[at]} = ${at + 2}`, `type: ${type}`)),
        dbField('Shade shade = 9', native, 'enum_type: STRING'),
      ),
    ];
    const { db, begin, run, online, createRole, session } = await large(
      item('', 'TIMESTAMP', 'DATE', 'DOUBLE', 'VARCHAR'),
    );
    const app = await createRole('app');
    await db.run(`GRANT INSERT (id, a, b, c, d, shade), UPDATE (b) ON item TO ${app};
      ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC`);
    await begin(item('native_enum: "shade"', 'TIMESTAMP_WITH_TIMEZONE', 'VARCHAR', 'VARCHAR', 'BLOB'));
    const writer = await session(app);
    await writer.run(`SET TimeZone = 'Asia/Kathmandu'; SET DateStyle = 'German, DMY'; SET search_path = '';
      SET extra_float_digits = -10; SET standard_conforming_strings = off; SET bytea_output = escape`);
    const write = (id: number) =>
      writer.run(`INSERT INTO public.item (id, a, b, c, d, shade)
        VALUES (${id}, '2040-02-29 12:00', '2040-01-01', 0.123456789012, E'a\\\\b', 'LIGHT');
        UPDATE public.item SET b = '2040-02-03'`);
    await write(1);
    // After the copying, nothing would put right what the trigger had got wrong.
    await db.run('CREATE INDEX in_the_way ON item (a)');
    expect((await run('migrate')).stderr).toContain('in_the_way');
    await write(2);
    await db.run('DROP INDEX in_the_way');
    await online('migrate');
    const row = {
      a: '2040-02-29 12:00:00+00',
      b: '2040-02-03',
      c: '0.123456789012',
      d: Buffer.from('a\\b'),
      shade: 'LIGHT',
    };
    expect(await db.query('SELECT * FROM item ORDER BY id')).toEqual([1, 2].map((id) => ({ id, ...row })));
  });

  test('cannot leave a copy stale by going round the trigger', async () => {
    const { db, begin, run, column } = await large(valued('type: INTEGER'));
    await db.run('INSERT INTO item VALUES (1, 1)');
    await begin(valued('type: BIGINT'));
    await db.run('SET session_replication_role = replica; UPDATE item SET value = 2; RESET session_replication_role');
    expect(await column('SELECT hope_db_shadow_1 FROM item')).toEqual(['2']);
    await expect(db.run('ALTER TABLE item DISABLE TRIGGER USER; UPDATE item SET value = 3')).rejects.toThrow(
      /check constraint/,
    );
    await db.run('ALTER TABLE item DROP CONSTRAINT hope_db_shadow_1');
    expect((await run('migrate')).code).toBe(1);
    expect(await column('SELECT value FROM item')).toEqual([2]);
  });

  test.each([false, true])("fire the user's triggers, and the copying does not (plain owner: %s)", async (asOwner) => {
    const { begin, online, session, column } = await large(valued('type: INTEGER'), { asOwner });
    const owner = await session();
    const logs = 'EXECUTE FUNCTION log()';
    await owner.run(`INSERT INTO item VALUES (1, 1), (2, 2); CREATE TABLE fired (name text);
      CREATE FUNCTION log() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO fired VALUES (TG_NAME); RETURN NEW; END $$;
      CREATE FUNCTION bump() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.value := NEW.value + 100; RETURN NEW; END $$;
      CREATE TRIGGER zz_bump BEFORE UPDATE ON item FOR EACH ROW EXECUTE FUNCTION bump();
      ${['ordinary', 'always', 'replica', 'disabled', '审计'].map((name) => `CREATE TRIGGER "${name}" AFTER UPDATE ON item FOR EACH ROW ${logs}`).join(';')};
      CREATE TRIGGER statement AFTER UPDATE ON item REFERENCING NEW TABLE AS changed ${logs};
      CREATE TRIGGER listed AFTER UPDATE OF value ON item FOR EACH ROW WHEN (NEW.value > 0) ${logs};
      CREATE CONSTRAINT TRIGGER deferred AFTER UPDATE ON item INITIALLY DEFERRED FOR EACH ROW ${logs};
      ALTER TABLE item ENABLE ALWAYS TRIGGER always, ENABLE REPLICA TRIGGER replica, DISABLE TRIGGER disabled,
        ENABLE ALWAYS TRIGGER listed`);
    const triggers = () => column('SELECT tgname || tgenabled::text FROM pg_trigger ORDER BY 1');
    const before = await triggers();
    await begin(valued('type: BIGINT'));
    await owner.run('UPDATE item SET value = 5 WHERE id = 2');
    await online('migrate', '--batch-size', '1');
    expect(await column('SELECT name FROM fired ORDER BY name COLLATE "C"')).toEqual([
      'always',
      'deferred',
      'listed',
      'ordinary',
      'statement',
      '审计',
    ]);
    expect(await column('SELECT value FROM item ORDER BY id')).toEqual(['1', '105']);
    expect(await triggers()).toEqual(before);
  });
});
