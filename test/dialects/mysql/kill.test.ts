import { expect } from 'vitest';
import { startProxy, writes } from '../../migrate/proxy.js';
import { startOn, table } from '../../sql-files/support.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { dbField, dbTable, field } from '../../support/proto.js';
import { slowTest } from '../../support/slow.js';

const book = (label: string, size: string, ...more: string[]): string[] => [
  `enum State { FRESH = 0; PAID = 1 [(hope.db.value) = { label: "${label}" }]; }`,
  table(
    'Book',
    dbTable('checks: { name: "POSITIVE" sql: "{size} > 0" }'),
    dbField('State state = 2', 'native_enum: "state"'),
    field('int32 size = 3', `name: "${size}"`),
    dbField('int32 twice = 4', 'computed: { sql: "{size} * 2" }'),
    dbField('string seen = 5', 'on_update_now: true', 'type: TIMESTAMP'),
    ...more,
  ),
];

describeEngines(
  'a migrator that dies among the options',
  (engine) => {
    slowTest('leaves what the next run finishes', async () => {
      const { db, project, apply, record, ok, values } = await startOn(engine);
      project.declare(...book('paid', 'SIZE'));
      await apply();
      await db.run("INSERT INTO BOOK (ID, STATE, SIZE, SEEN) VALUES (1, 'paid', 3, '2001-01-01')");
      project.declare(
        ...book("it's paid", 'N', dbField('string token = 6', 'default_sql: "uuid()"', 'nullable: false')),
      );
      await record();
      const proxy = await startProxy(db.url);

      async function isKilled(at: number, command: string[], state: string): Promise<boolean> {
        let seen = 0;
        proxy.cutAt((message) => writes.test(message) && ++seen === at);
        const { code } = await project.cli(...command, '--url', proxy.url);
        if (code !== 0) await ok(...command);
        await ok('drift');
        expect(await values("SELECT CONCAT_WS(' ', STATE, TWICE, YEAR(SEEN)) FROM BOOK")).toEqual([`${state} 6 2001`]);
        return code !== 0;
      }

      const [first = ''] = /\d{14}_\w+/.exec((await ok('status')).stdout) ?? [];
      let at = 0;
      for (let killed = true; killed; ) {
        killed = await isKilled(++at, ['migrate'], "it's paid");
        killed = (await isKilled(at, ['rollback', '--to', first, '--allow-destructive'], 'paid')) || killed;
      }
      expect(at).toBeGreaterThan(10);
    });
  },
  mysqlFamily,
);
