import { expect, test } from 'vitest';
import { postgres } from '../../../dialects/postgres/index.js';
import { shapeOf } from '../../../dialects/postgres/sql/column-shape.js';
import type { Column } from '../../../src/model/schema.js';

test('only the statements that make a lasting setting are run again', () => {
  const ran = [
    'SET search_path = a',
    'SET /* for now */ LOCAL work_mem = 64',
    "SELECT set_config('app.name', 'it''s', false)",
    "SELECT set_config('app.name', 'x', true)",
    'RESET work_mem; INSERT INTO log VALUES (1)',
  ];
  expect(postgres.session.settingsAmong(ran)).toEqual([ran[0], ran[2], 'RESET work_mem']);
});

test('a key whose definition refers to a table named serial is still an identity', () => {
  const column: Column = {
    name: 'ID',
    type: { name: 'BIGINT' },
    nullable: false,
    definition: 'bigint REFERENCES serial',
    generated: { strategy: 'identity' },
  };
  expect(shapeOf(column, { name: 'ITEM' })).toMatchObject({ type: 'bigint', identity: true });
});
