import assert from 'node:assert/strict';
import { entity, field, protoFile } from '../../test/support/proto.js';
import { startPostgres } from '../../test/support/servers.js';
import { emptyDatabase, query } from '../support/databases.js';
import { markdown, times } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import { type Workbench, write } from '../support/workbench.js';
import { cells, type Traffic, trafficHeader, whileWriting } from '../support/writers.js';

const protos = (key: 'int32' | 'int64') => ({
  'proto/bank.proto': protoFile(
    entity(
      'Account',
      'wires: [IDENTIFIABLE]',
      field(`${key} id = 1`),
      field('string name = 2', 'length: 80'),
      field('int32 balance = 3'),
    ),
    entity(
      'Payment',
      'wires: [IDENTIFIABLE] indexes: { column_list: ["account"] }',
      field('Account account = 1', 'nullable: false'),
      field('int32 amount = 2'),
    ),
  ),
});

const credit = (key: number): string => `UPDATE ACCOUNT SET BALANCE = BALANCE + 1 WHERE ID = ${key}`;
const pay = (key: number): string => `INSERT INTO PAYMENT (ACCOUNT_ID, AMOUNT) VALUES (${key}, 1)`;

/** `pay` locks PAYMENT and then ACCOUNT, and `transfer`, which is one transaction, the other way round. */
const writes = {
  open: () => "INSERT INTO ACCOUNT (NAME, BALANCE) VALUES ('New', 0)",
  credit,
  pay,
  transfer: (key: number) => `${credit(key)}; ${pay(key)}`,
};

export async function run(bench: Workbench): Promise<string> {
  const rows = bench.size(2_000_000, 200_000);
  const project = new Project(bench, protos('int32'));
  const start = /migrations\/(.*)\.yaml/.exec((await project.run(['diff', '--write', 'start'])).stderr)?.[1];
  write(project.cwd, protos('int64'));
  await project.run(['diff', '--write', 'widen']);
  const server = await bench.serve(startPostgres());

  async function underLoad(...flags: string[]): Promise<Traffic> {
    const url = await emptyDatabase(server, 'busy');
    await project.run(['migrate', '--url', url, '--to', String(start)]);
    const numbers = `FROM generate_series(1, ${rows}) seq`;
    await query(url, `INSERT INTO ACCOUNT (NAME, BALANCE) SELECT concat('Account ', seq), 0 ${numbers}`);
    await query(url, `INSERT INTO PAYMENT (ACCOUNT_ID, AMOUNT) SELECT seq, 0 ${numbers}`);
    await query(url, 'VACUUM ANALYZE');
    const traffic = await whileWriting(url, rows, writes, () => project.run(['migrate', '--url', url, ...flags]));

    const { open, credit, pay, transfer } = traffic.written;
    const [found] = await query(
      url,
      `SELECT count(*)::int AS accounts, sum(BALANCE)::int AS credits, min(pg_typeof(ID)::text) AS type,
        (SELECT count(*)::int FROM PAYMENT JOIN ACCOUNT a ON a.ID = ACCOUNT_ID) AS payments FROM ACCOUNT`,
    );
    const wanted = {
      accounts: rows + open,
      credits: credit + transfer,
      type: 'bigint',
      payments: rows + pay + transfer,
    };
    assert.deepEqual(found, wanted, 'writes were lost');
    await project.drift(url);
    return traffic;
  }

  const [plain, online] = [await underLoad('--no-online'), await underLoad()];
  return markdown(
    ['By', ...trafficHeader, 'Ratio'],
    [
      ['plain DDL', ...cells(plain)],
      ['shadow columns', ...cells(online), times(online.longest / plain.longest)],
    ],
  );
}
