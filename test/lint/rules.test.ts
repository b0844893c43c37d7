import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { check } from '../../src/commands/check.js';
import { type LintRuleId, ruleIds } from '../../src/lint/rules.js';
import { createProject } from '../support/project.js';
import { dbField, dbTable, entity, field, protoFile } from '../support/proto.js';
import { findingsOf, item, rulesOf, type Source } from './support.js';

const [a, b] = [field('string a = 1'), field('string b = 2')];
const list = (columns: string[]) => `{ column_list: ${JSON.stringify(columns)} }`;
const index = (...columns: string[]) => ` indexes: ${list(columns)}`;
const unique = (...columns: string[]) => ` unique_constraints: ${list(columns)}`;
const tenant = 'wires: [IDENTIFIABLE, TENANTABLE]';
const deletable = 'wires: [IDENTIFIABLE, DELETABLE]';
const decimal = (options: string) => item('', field('string price = 1', `type: DECIMAL ${options}`));
const state = (options: string) =>
  `enum State { NEW = 0; SHIPPED = 1; }\n${item('', field('State state = 1', options))}`;
const uuid = (type: string) => item('', field(`${type} id = 1`, 'id: true generated_value: { strategy: UUID }'));
const importing = (from: string, to: string) => ({
  [`proto/app/${from}/one.proto`]: protoFile(`import "app/${to}/two.proto";`, 'import "domain/annotations.proto";'),
  [`proto/app/${to}/two.proto`]: protoFile(item('')),
});
const summing = (left: string, right: string) =>
  entity('Part', 'wires: [IDENTIFIABLE]', field('int64 item_id = 1')) +
  item(
    `views: { name: "total" aggregated_fields: { type: SUM fields: { field: "size" } }
      references: { entity: "Part" left_field: "${left}" right_field: "${right}" } }`,
    field('int64 size = 1'),
  );
const ignoring = (text: string, options = '') => `// hope-db-ignore ${text}\n${decimal(options)}`;

const special = (options: string) => dbTable(`indexes: { ${options} }`);
const keyed = (options: string) =>
  item('', dbTable(`foreign_keys: { fields: "n" entity: "Item" ${options}`), a, field('int64 n = 2'));
const owned = (ownerWires: string, itemWires: string, action: string) =>
  entity('Owner', ownerWires) + item(itemWires, dbField('Owner owner = 1', `on_delete: ${action}`));
const plain = 'wires: [IDENTIFIABLE]';

const indexedTenant = tenant + index('tenant_id');
const following = (source: string) =>
  entity('Owner', plain + unique('org'), field('int64 org = 1')) +
  item(
    indexedTenant,
    dbTable(`foreign_keys: { fields: "tenant_id" entity: "Owner" references: "${source}" on_update: CASCADE }`),
  );
const withPolicy = (clauses: string, options: string) => ({
  'proto/app.proto': protoFile(item(options)),
  'proto/sql/p.postgres.sql': `CREATE POLICY p ON item ${clauses} USING (id > 0)`,
  'hope-db.config.json': '{ "rowLevelSecurity": true }',
});

type Cases = { fires: Source[]; quiet: Source[] };

const cases: Record<Exclude<LintRuleId, 'reused-field-number'>, Cases> = {
  'default-outside-enum': { fires: [state('default_value: "NA"')], quiet: [state('default_value: "NEW"')] },
  'decimal-without-precision': { fires: [decimal('')], quiet: [decimal('precision: 9')] },
  'uuid-on-integer': { fires: [uuid('int64')], quiet: [uuid('string')] },
  'repeated-entity': {
    fires: [item('', field('repeated Item parts = 1'))],
    quiet: [item('', field('repeated Item parts = 1', 'transient: true'))],
  },
  'column-without-table': {
    fires: [`message Note { ${field('string a = 1', 'length: 5')} }`],
    quiet: [`message Note { ${a} }`],
  },
  'ignored-option': {
    fires: [item('', field('string a = 1', 'precision: 5'))],
    quiet: [item('', field('string a = 1', 'length: 5'))],
  },
  'inflated-aggregate': { fires: [summing('id', 'item_id')], quiet: [summing('size', 'id')] },
  'enum-name-too-long': {
    fires: [state('length: 6')],
    quiet: [state('length: 7'), state('length: 1 enum_type: CODE')],
  },
  'decimal-without-whole-digits': {
    fires: [decimal('precision: 4 scale: 4')],
    quiet: [decimal('precision: 5 scale: 4')],
  },
  'no-primary-key': {
    fires: [item('wires: [NONE]', a)],
    quiet: [item('wires: [NONE]', field('string a = 1', 'id: true'))],
  },
  'redundant-index': {
    fires: [
      item(index('a') + unique('a'), a),
      item(index('a') + index('a', 'b'), a, b),
      item(index('id')),
      item('indexes: { name: "ONE" column_list: "a" } indexes: { name: "TWO" column_list: "a" }', a),
    ],
    quiet: [
      item(index('b') + index('a', 'b'), a, b),
      item(unique('a') + index('a', 'b'), a, b),
      item(index('a'), special('keys: "lower({a})"'), a),
      item(index('a'), special('keys: "a" unique: true where: "{b} IS NULL"'), a, b),
      item(index('a'), special('keys: ["a", "b"] dbms: SQLITE'), a, b),
      item(index('a'), special('keys: ["a text_pattern_ops", "b"]'), a, b),
    ],
  },
  'unindexed-foreign-key': {
    fires: [keyed('}'), keyed('} indexes: { keys: ["a", "n"] }'), keyed('} indexes: { keys: "{n} + 1" }')],
    quiet: [keyed('} indexes: { keys: ["n DESC", "lower({a})"] }'), keyed('dbms: [MYSQL, MARIADB] }')],
  },
  'cascade-with-soft-delete': {
    fires: [owned(deletable, plain, 'CASCADE'), owned(plain, deletable, 'CASCADE')],
    quiet: [
      owned(plain, plain, 'CASCADE'),
      owned(deletable, deletable, 'RESTRICT'),
      item(deletable, field('string a = 1', 'table: "MORE"')),
    ],
  },
  'action-spans-tenants': {
    fires: [owned(plain, indexedTenant, 'CASCADE'), owned(plain, indexedTenant, 'SET_NULL'), following('org')],
    quiet: [
      owned(plain, indexedTenant, 'RESTRICT'),
      following('id'),
      owned(indexedTenant, indexedTenant, 'CASCADE'),
      entity('Owner', plain) +
        item(indexedTenant, dbTable('foreign_keys: { fields: "tenant_id" entity: "Owner" on_delete: CASCADE }')),
    ],
  },
  'shared-child-of-tenant': {
    fires: [
      owned(indexedTenant, plain, 'RESTRICT'),
      entity('Owner', indexedTenant) +
        entity('Label', plain) +
        item('wires: [NONE]', field('Owner owner = 1', 'id: true'), field('Label label = 2', 'id: true')),
      entity('Owner', indexedTenant) +
        item(index('n'), dbTable('foreign_keys: { fields: "n" entity: "Owner" }'), field('int64 n = 1')),
      entity('Owner', indexedTenant) + item('', field('Owner owner = 1', 'table: "ITEM_EXTRA"')),
    ],
    quiet: [owned(indexedTenant, indexedTenant, 'RESTRICT'), owned(plain, plain, 'RESTRICT')],
  },
  'policy-spans-tenants': {
    fires: [withPolicy('', indexedTenant), withPolicy('AS PERMISSIVE FOR SELECT', indexedTenant)],
    quiet: [withPolicy('AS RESTRICTIVE', indexedTenant)],
  },
  'policy-without-effect': {
    fires: [withPolicy('', plain)],
    quiet: [withPolicy('', 'liquibase: { version: 1 sql: "ALTER TABLE item ENABLE ROW LEVEL SECURITY" }')],
  },
  'global-unique-key': {
    fires: [
      item(tenant + index('tenant_id') + unique('a'), a),
      item(tenant + unique('tenant_id', 'a') + unique('a'), a),
      item(tenant + index('tenant_id'), special('keys: "a" unique: true include: ["tenant_id", "id"]'), a),
    ],
    quiet: [
      item(unique('a'), a),
      item(tenant + unique('tenant_id', 'a'), a),
      item(tenant + index('tenant_id') + unique('parent', 'a'), a, field('Item parent = 2')),
    ],
  },
  'unique-with-soft-delete': {
    fires: [item(deletable + unique('a'), a), item(deletable, special('keys: "lower({a})" unique: true'), a)],
    quiet: [
      item(deletable, special('keys: "a" unique: true where: "{deleted} IS NOT TRUE"'), a),
      item(deletable + index('a'), a),
      {
        'proto/app.proto': protoFile(item(deletable + unique('a') + index('a'), a)),
        'hope-db.config.json': '{ "uniqueAmongLive": true }',
      },
    ],
  },
  'tenant-without-index': {
    fires: [
      item(tenant),
      item(tenant + index('a', 'tenant_id'), a),
      item(tenant, special('keys: "tenant_id" where: "{a} IS NULL"'), a),
    ],
    quiet: [item(tenant + index('tenant_id', 'a'), a), item('', field('int64 tenant_id = 1'))],
  },
  'unindexed-column': {
    fires: [
      item('', field('string a = 1', 'searchable: true')),
      item(index('b', 'a'), field('string a = 1', 'sortable: true'), b),
    ],
    quiet: [
      item('', field('string a = 1', 'searchable: false')),
      item(unique('a'), field('string a = 1', 'searchable: true')),
      item('', special('keys: "lower({a})"'), field('string a = 1', 'searchable: true')),
      item(tenant + index('tenant_id', 'a'), field('string a = 1', 'sortable: true')),
    ],
  },
  'reserved-word': {
    fires: [item('name: "Order"'), item('', field('int32 rank = 1')), item('views: { name: "v" view: "select" }')],
    quiet: [
      item('', field('string order = 1', 'name: "SORT_ORDER"'), field('string constructor = 2')),
      {
        'proto/app.proto': protoFile(item('', field('int32 rank = 1'))),
        'hope-db.config.json': '{ "dialect": "postgres" }',
      },
    ],
  },
  'layer-import': {
    fires: [importing('api', 'domain'), importing('domain', 'api')],
    quiet: [importing('api', 'infra'), importing('domain', 'domain')],
  },
  'invalid-ignore': {
    fires: [': why', 'reserved-word', 'reserved-word: ', 'reserved-words: why'].map((text) =>
      ignoring(text, 'precision: 9'),
    ),
    quiet: [ignoring('decimal-without-precision: any size will do')],
  },
  'unused-ignore': {
    fires: [ignoring('decimal-without-precision: why', 'precision: 9')],
    quiet: [ignoring('decimal-without-precision: why'), ignoring('reserved-word: on another engine', 'precision: 9')],
  },
};

describe.each(Object.entries(cases))('%s', (rule, { fires, quiet }) => {
  test.each(fires)('fires, once and as a warning (%#)', (source) => {
    expect(findingsOf(source)).toMatchObject([{ rule, severity: 'warning', excerpt: expect.any(String) }]);
  });
  test.each(quiet)('stays quiet (%#)', (source) => {
    expect(rulesOf(source)).toEqual([]);
  });
});

describe('reused-field-number', () => {
  async function rulesAfter(...versions: string[]): Promise<string[]> {
    const project = createProject();
    for (const [position, version] of versions.entries()) {
      project.declare(version);
      if (position < versions.length - 1) await project.ok('diff', '--write', 'step', '--allow-destructive');
    }
    const { findings } = await check({ cwd: project.cwd, env: {} });
    return findings.flatMap((finding) => ('rule' in finding ? `${finding.rule}: ${finding.message}` : []));
  }
  const reusing = field('int32 size = 2');
  const found = ['reused-field-number: Item.size has the number 2, which belonged to b'];

  test('fires before the change is written', async () => {
    expect(await rulesAfter(item('', a, b), item('', a, reusing))).toEqual(found);
  });
  test('remembers a field that went before its table was renamed', async () => {
    const renamed = item('name: "THING"', a, reusing);
    expect(await rulesAfter(item('', a, b), item('', a), renamed, renamed)).toEqual(found);
  });
  test.each([
    ['a new number', item('', a, field('int32 size = 3'))],
    ['a renamed field that keeps its column', item('', a, field('string c = 2', 'name: "B"'))],
    ['fields that swap numbers', item('', field('string a = 2'), field('string b = 1'))],
  ])('stays quiet for %s', async (_, after) => {
    expect(await rulesAfter(item('', a, b), after)).toEqual([]);
  });
});

test('the manual lists every rule', () => {
  const manual = readFileSync(new URL('../../docs/lint.md', import.meta.url), 'utf8');
  expect([...manual.matchAll(/^\| `([a-z-]+)`/gm)].map(([, id]) => id).sort()).toEqual(ruleIds.toSorted());
});
