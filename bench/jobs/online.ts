import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { entity, field, protoFile } from '../../test/support/proto.js';
import { type Server, startMariadb, startPostgres } from '../../test/support/servers.js';
import { emptyDatabase, query } from '../support/databases.js';
import { markdown, times } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import { type Workbench, write } from '../support/workbench.js';
import { cells, type Traffic, trafficHeader, whileWriting } from '../support/writers.js';

interface Engine {
  readonly title: string;
  readonly setNotNull: string;
  readonly settle: string;
  numbers(rows: number): string;
  start(): Promise<Server>;
}

const engines: readonly Engine[] = [
  {
    title: 'PostgreSQL',
    numbers: (rows) => `generate_series(1, ${rows}) AS seq`,
    setNotNull: 'ALTER COLUMN NAME SET NOT NULL',
    settle: 'VACUUM ANALYZE PERSON',
    start: () => startPostgres(),
  },
  {
    title: 'MariaDB',
    numbers: (rows) => `seq_1_to_${rows}`,
    setNotNull: 'MODIFY NAME VARCHAR(80) NOT NULL',
    settle: 'ANALYZE TABLE PERSON',
    start: () => startMariadb(['--innodb-buffer-pool-size=1G', '--innodb-log-file-size=512M']),
  },
];

const person = (table: string, email: string, name: string) => ({
  'proto/person.proto': protoFile(
    entity(
      'Person',
      `wires: [IDENTIFIABLE] ${table}`,
      field('string email = 1', `length: 80 ${email}`),
      field('string name = 2', `length: 80 ${name}`),
      field('int32 score = 3'),
    ),
  ),
});

const writes = {
  insert: () => `INSERT INTO PERSON (EMAIL, NAME, SCORE) VALUES ('${randomUUID()}@example.com', 'New', 1)`,
  update: (key: number) => `UPDATE PERSON SET SCORE = SCORE + 1 WHERE ID = ${key}`,
};

export async function run(bench: Workbench): Promise<string> {
  const rows = bench.size(2_000_000, 20_000);
  const project = new Project(bench, person('', '', ''));
  const start = /migrations\/(.*)\.yaml/.exec((await project.run(['diff', '--write', 'start'])).stderr)?.[1];
  write(project.cwd, person('indexes: { column_list: ["score"] }', 'unique: true', 'nullable: false'));
  await project.run(['diff', '--write', 'tighten']);

  const lines: string[][] = [];
  for (const engine of engines) {
    const server = await bench.serve(engine.start());
    async function underLoad(change: (url: string) => Promise<unknown>): Promise<Traffic> {
      const url = await emptyDatabase(server, 'busy');
      await project.run(['migrate', '--url', url, '--to', String(start)]);
      const values = "concat(md5(concat(seq)), '@example.com'), concat('Person ', seq), seq % 1000";
      await query(url, `INSERT INTO PERSON (EMAIL, NAME, SCORE) SELECT ${values} FROM ${engine.numbers(rows)}`);
      await query(url, engine.settle);
      const traffic = await whileWriting(url, rows, writes, () => change(url));
      const [stored] = await query(url, 'SELECT count(*) AS n FROM PERSON');
      assert.equal(Number(stored?.n), rows + traffic.written.insert, 'rows were lost');
      return traffic;
    }

    const plain = await underLoad(async (url) => {
      await query(url, 'CREATE INDEX IDX_PERSON_SCORE ON PERSON (SCORE)');
      await query(url, 'ALTER TABLE PERSON ADD CONSTRAINT UK_PERSON_EMAIL UNIQUE (EMAIL)');
      await query(url, `ALTER TABLE PERSON ${engine.setNotNull}`);
    });
    const ours = await underLoad((url) => project.run(['migrate', '--url', url]));
    const url = new URL('busy', server.url).href;
    await project.migrateNothing(url);
    await project.drift(url);
    await server.stop();

    lines.push(
      [engine.title, 'plain DDL', ...cells(plain)],
      [engine.title, 'hope-db', ...cells(ours), times(ours.longest / plain.longest)],
    );
  }
  return markdown(['Engine', 'By', ...trafficHeader, 'Ratio'], lines);
}
