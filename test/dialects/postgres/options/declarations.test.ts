import { expect, test } from 'vitest';
import { formatType } from '../../../../src/model/column-type.js';
import { postgres } from '../../../support/engines.js';
import { connectTo, onPostgres } from '../support.js';

async function introspected(sql: string) {
  const db = await postgres.createDatabase();
  await db.run(sql);
  const { tables } = await (await connectTo(db.url)).introspect({ names: [] });
  return tables.find(({ name }) => name.name === 'film') ?? expect.fail('no table');
}

onPostgres('introspection says how options would declare', () => {
  test('columns', async () => {
    const { columns } = await introspected(`
      CREATE TYPE "Rating" AS ENUM ('G', 'PG-13'); CREATE DOMAIN short AS varchar(9); CREATE DOMAIN code AS short;
      CREATE TABLE film (id serial PRIMARY KEY, turn serial, rating "Rating" DEFAULT 'PG-13', ratings "Rating"[], code code,
        tags text[] DEFAULT '{a,"b c"}', token uuid DEFAULT gen_random_uuid(), seen timestamptz(3) DEFAULT now(),
        title text COLLATE "C", words tsvector GENERATED ALWAYS AS (to_tsvector('simple', title)) STORED, doc json)`);
    const declared = columns.map((column) => column.declaration ?? column);
    expect(declared.filter(({ definition }) => definition)).toEqual([]);
    expect(declared.map((column) => ({ ...column, type: formatType(column.type) }))).toMatchObject([
      { type: 'INTEGER', generated: { strategy: 'identity' } },
      { type: 'INTEGER', default: { kind: 'sql', sql: "nextval('film_turn_seq'::regclass)" } },
      { enum: { native: 'Rating', values: [{ name: 'G' }, { name: 'PG-13' }] }, default: { value: 'PG-13' } },
      { type: 'CLOB ARRAY AS "Rating"[]' },
      { type: 'VARCHAR(9) AS code' },
      { type: 'CLOB ARRAY', default: { kind: 'literal', value: '["a","b c"]' } },
      { type: 'UUID', default: { kind: 'sql', sql: 'gen_random_uuid()' } },
      { type: 'TIMESTAMP_WITH_TIMEZONE(3)', default: { kind: 'now' } },
      { type: 'CLOB', collation: 'C' },
      { type: 'CLOB AS tsvector', computed: { sql: "to_tsvector('simple'::regconfig, {title})" } },
      { type: 'JSON AS json' },
    ]);
  });

  test('checks, indexes and foreign keys, unless no option can', async () => {
    const { extras } = await introspected(`
      CREATE TABLE film (id int PRIMARY KEY, "Year" int, title text, doc jsonb, sequel int, "time" timestamp,
        CONSTRAINT recent CHECK ("Year" > 1900 AND "time" > '2000-01-01'), CONSTRAINT own CHECK (id > 0) NO INHERIT,
        CONSTRAINT follows FOREIGN KEY (sequel) REFERENCES film ON UPDATE CASCADE ON DELETE SET NULL INITIALLY DEFERRED,
        CONSTRAINT resets FOREIGN KEY (sequel) REFERENCES film ON DELETE SET DEFAULT, CONSTRAINT late UNIQUE (title) DEFERRABLE);
      ALTER TABLE film ADD CONSTRAINT untried CHECK (id < 9) NOT VALID;
      CREATE UNIQUE INDEX titled ON film (lower(title) text_pattern_ops, "Year" DESC NULLS LAST) INCLUDE (id) WHERE sequel IS NULL;
      CREATE INDEX searched ON film USING gin (doc jsonb_path_ops)`);
    expect(Object.fromEntries(extras.map(({ name, declaration }) => [name, declaration]))).toEqual({
      recent: {
        check: {
          name: 'recent',
          sql: "({Year} > 1900) AND ({time} > '2000-01-01 00:00:00'::timestamp without time zone)",
          columns: ['Year', 'time'],
        },
      },
      follows: {
        foreignKey: expect.objectContaining({ onUpdate: 'CASCADE', onDelete: 'SET NULL', deferred: true }),
      },
      titled: {
        index: {
          name: 'titled',
          kind: 'uniqueIndex',
          columns: ['title', 'Year', 'id', 'sequel'],
          keys: ['lower({title}) text_pattern_ops', '{Year} DESC NULLS LAST'],
          include: ['id'],
          where: '{sequel} IS NULL',
        },
      },
      searched: {
        index: { name: 'searched', kind: 'index', columns: ['doc'], keys: ['{doc} jsonb_path_ops'], using: 'gin' },
      },
      own: undefined,
      resets: undefined,
      late: undefined,
      untried: undefined,
    });
  });
});
