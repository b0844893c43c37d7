import { dbField, dbTable, entity, field } from '../../support/proto.js';
import { destructive, ownSchema } from '../harness.js';
import { afterwards, always, formerly, leaves, nowRefuses, nowStores, reasons, refuses, stores } from '../questions.js';
import {
  dbmsBeside,
  inExtra,
  itemOf,
  items,
  type More,
  mysqls,
  numbered,
  type OptionCase,
  placed,
  runOptionCases,
} from './declare.js';

const orphan = reasons.foreignKey;
const id = field('int64 id = 1', 'id: true');
const shelfOf = (options: string, ...fields: string[]) => entity('Shelf', `wires: [NONE] ${options}`, ...fields);

const shelf = shelfOf('', id);
const reference = (options: string, more?: string) => dbField('Shelf shelf = 1', options, more);
const shelved = { SHELF: [{ ID: 7 }, { ID: 8 }], ...items({ SHELF_ID: 7 }, { SHELF_ID: 8 }) };
const [cascade, setNull] = ['on_delete: CASCADE', 'on_delete: SET_NULL'];

const [deleting, renumbering] = ['DELETE FROM SHELF WHERE ID = 7', 'UPDATE SHELF SET ID = 9 WHERE ID = 7'];
const holds = refuses(orphan, deleting);
const cascades = leaves(deleting, { ITEM: [{ ID: 2 }] });
const empties = leaves(deleting, items({ SHELF_ID: null }, { SHELF_ID: 8 }));

function acts(name: string, before: string, after: string, more: More): OptionCase {
  const declare = (options: string) => [shelf, ...itemOf('', reference(options))];
  return { name, before: declare(before), after: declare(after), rows: shelved, ...more };
}

runOptionCases('actions of references', (engine) => [
  acts('deletes start to cascade', '', cascade, {
    asks: [{ before: holds, after: cascades }, always(refuses(orphan, { SHELF_ID: 6 }))],
  }),
  acts('deletes stop cascading', cascade, '', { asks: [{ before: cascades, after: holds }] }),
  acts('CASCADE becomes SET NULL', cascade, setNull, { asks: [{ before: cascades, after: empties }] }),
  acts('SET NULL becomes RESTRICT', setNull, 'on_delete: RESTRICT', { asks: [{ before: empties, after: holds }] }),
  acts('RESTRICT becomes NO ACTION', 'on_delete: RESTRICT', 'on_delete: NO_ACTION', { asks: [always(holds)] }),
  acts('updates start to cascade', '', 'on_update: CASCADE', {
    asks: [
      { before: refuses(orphan, renumbering), after: leaves(renumbering, items({ SHELF_ID: 9 }, { SHELF_ID: 8 })) },
      always(holds),
    ],
  }),
  acts('updates start to set NULL, and deletes go on cascading', cascade, `${cascade} on_update: SET_NULL`, {
    asks: [afterwards(leaves(renumbering, items({ SHELF_ID: null }, { SHELF_ID: 8 }))), always(cascades)],
  }),
  acts("a reference's key is given a name", cascade, `${cascade} foreign_key_name: "ITS_SHELF"`, {
    asks: [always(cascades), afterwards(refuses(engine.name === 'sqlite' ? orphan : 'ITS_SHELF', { SHELF_ID: 6 }))],
  }),
  acts('a cascading reference is renamed', cascade, '', {
    after: [shelf, ...itemOf('', dbField('Shelf home = 1', cascade))],
    expected: items({ HOME_ID: 7 }, { HOME_ID: 8 }),
    asks: [always(cascades)],
  }),
  acts('the target of a cascade is renamed', cascade, '', {
    after: [shelfOf('name: "RACK"', id), ...itemOf('', reference(cascade))],
    expected: items({ SHELF_ID: 7 }, { SHELF_ID: 8 }),
    asks: [{ before: cascades, after: leaves('DELETE FROM RACK', { ITEM: [] }) }],
  }),
  acts('the target of a cascade moves to another schema', cascade, '', {
    after: [shelfOf(`schema: "${ownSchema}"`, id), ...itemOf('', reference(cascade))],
    expected: items({ SHELF_ID: 7 }, { SHELF_ID: 8 }),
    asks: [{ before: cascades, after: leaves(`DELETE FROM ${ownSchema}.SHELF`, { ITEM: [] }) }],
  }),
  acts('retyping the target of a cascade deletes nothing', `${cascade} on_update: SET_NULL`, '', {
    after: [shelfOf('', field('int32 id = 1', 'id: true')), ...itemOf('', reference(`${cascade} on_update: SET_NULL`))],
    asks: [always(cascades)],
  }),
  acts('rewriting the target of SET NULL empties nothing', setNull, '', {
    after: [shelfOf('', field('string id = 1', 'id: true length: 9')), ...itemOf('', reference(setNull))],
    asks: [always(leaves("DELETE FROM SHELF WHERE ID = '7'", items({ SHELF_ID: null }, { SHELF_ID: 8 })))],
  }),
  acts('a cascading reference is dropped, and comes back', cascade, '', {
    before: [shelf, ...itemOf('', reference(cascade), field('int32 size = 2'))],
    after: [shelf, ...itemOf('', field('int32 size = 2'))],
    flags: destructive,
    expected: items({}, {}),
    restored: items({ SHELF_ID: null }, { SHELF_ID: null }),
    asks: [formerly(leaves(`UPDATE ITEM SET SHELF_ID = 7 WHERE ID = 1; ${deleting}`, { ITEM: [{ ID: 2 }] }))],
  }),
  acts('a reference that sets NULL moves to a secondary table', setNull, '', {
    after: [shelf, ...itemOf('', reference(setNull, inExtra))],
    expected: { EXTRA: numbered({ SHELF_ID: 7 }, { SHELF_ID: 8 }) },
    asks: [{ before: empties, after: leaves(deleting, { EXTRA: numbered({ SHELF_ID: null }, { SHELF_ID: 8 }) }) }],
  }),
  acts('a cascading reference in a secondary table is refused over orphans', '', '', {
    before: [shelf, ...itemOf('', field('int64 shelf_id = 1', inExtra))],
    after: [shelf, ...itemOf('', reference(cascade, inExtra))],
    rows: { SHELF: [{ ID: 7 }], ...items({}), EXTRA: numbered({ SHELF_ID: 6 }) },
    refused: /1 row refers/,
    asks: [formerly(leaves('UPDATE EXTRA SET SHELF_ID = 5', { EXTRA: [{ SHELF_ID: 5 }] }))],
  }),
  {
    name: 'a self-reference starts to cascade',
    before: itemOf('', field('Item parent = 1')),
    after: itemOf('', dbField('Item parent = 1', cascade)),
    rows: items({ PARENT_ID: null }, { PARENT_ID: 1 }, { PARENT_ID: 2 }, { PARENT_ID: null }),
    asks: [
      {
        before: refuses(orphan, 'DELETE FROM ITEM WHERE ID = 1'),
        after: leaves('DELETE FROM ITEM WHERE ID = 1', { ITEM: [{ ID: 4 }] }),
      },
    ],
  },
]);

const [code, room] = [field('string code = 2', 'length: 9 unique: true'), field('int32 room = 3')];
const place = 'unique_constraints: { name: "PLACE" column_list: ["room", "code"] }';
const coded = shelfOf(place, id, code, room);
const [label, floor] = [field('string label = 1', 'length: 9'), field('int32 floor = 2')];
const keyTo = (fields: string[], references: string[], more = '', name = 'ON_SHELF') =>
  `foreign_keys: { name: "${name}" fields: ${JSON.stringify(fields)} entity: "Shelf" references: ${JSON.stringify(references)} ${more} }`;
const byCode = (more = '', name?: string) => keyTo(['label'], ['code'], more, name);
const byPlace = keyTo(['floor', 'label'], ['room', 'code']);
const shelves = [
  { ID: 7, CODE: 'a', ROOM: 1 },
  { ID: 8, CODE: 'b', ROOM: 2 },
];
const labelled = { SHELF: shelves, ...items({ LABEL: 'a', FLOOR: 1 }, { LABEL: 'b', FLOOR: null }) };
const stray = { LABEL: 'z' };

function declares(name: string, before: string, after: string, more: More): OptionCase {
  const declare = (options: string) => [coded, ...itemOf(options, label, floor)];
  return { name, before: declare(before), after: declare(after), rows: labelled, ...more };
}

const requiredLabel = field('string label = 1', 'length: 9 nullable: false');
const relabels = leaves("UPDATE SHELF SET CODE = 'c' WHERE ID = 7", items({ LABEL: 'c' }, { LABEL: 'b' }));
const [shelfId, twice] = [
  field('int64 shelf_id = 3'),
  dbField('int64 twice = 4', 'computed: { sql: "{shelf_id} * 2" }'),
];
const childFirst = "INSERT INTO ITEM (ID, LABEL) VALUES (3, 'c'); INSERT INTO SHELF (ID, CODE) VALUES (9, 'c')";

runOptionCases('declared foreign keys', (engine) => [
  declares('one is added to a unique key', '', byCode(), {
    asks: [nowRefuses(orphan, stray), always(stores({ LABEL: 'b' }))],
  }),
  declares('one is refused over orphans', '', byCode(cascade), {
    rows: { SHELF: shelves, ...items(stray, { LABEL: 'A' }, { LABEL: 'a' }, { LABEL: null }) },
    refused: /2 rows refer/,
    asks: [formerly(stores(stray))],
  }),
  declares('one is dropped', byCode(), '', { asks: [nowStores(orphan, stray)] }),
  declares('one is renamed', byCode(), byCode('', 'SHELVED'), {
    inPlace: true,
    asks: [always(refuses(orphan, stray)), afterwards(refuses(engine.name === 'sqlite' ? orphan : 'SHELVED', stray))],
  }),
  declares('one gains actions', byCode(), byCode(`${cascade} on_update: CASCADE`), {
    asks: [{ before: holds, after: cascades }, afterwards(relabels)],
  }),
  declares('one cascades updates from a nullable column to a required one', '', '', {
    after: [coded, ...itemOf(byCode('on_update: CASCADE'), requiredLabel, floor)],
    asks: [afterwards(relabels), afterwards(refuses(orphan, stray))],
  }),
  declares('such a one comes with one whose column feeds a stored one', '', '', {
    skips: { on: ['mysql'], feature: 'ON DELETE CASCADE on the input of a stored column' },
    before: [coded, ...itemOf('', requiredLabel, floor, shelfId, twice)],
    after: [
      coded,
      ...itemOf(
        `${byCode('on_update: CASCADE')} ${keyTo(['shelf_id'], ['id'], cascade, 'BY_ID')}`,
        requiredLabel,
        floor,
        shelfId,
        twice,
      ),
    ],
    asks: [afterwards(relabels), afterwards(refuses(orphan, { LABEL: 'a', SHELF_ID: 6 }))],
  }),
  declares('one on two columns passes over a NULL in either', '', byPlace, {
    asks: [nowRefuses(orphan, { LABEL: 'a', FLOOR: 2 }), always(stores({ LABEL: 'z', FLOOR: null }))],
  }),
  declares('one on two columns is refused where each matches another row', '', byPlace, {
    rows: { SHELF: shelves, ...items({ LABEL: 'a', FLOOR: 2 }) },
    refused: /1 row refers/,
    asks: [formerly(stores({ LABEL: 'b', FLOOR: 1 }))],
  }),
  declares('one gains a column', byCode(), byPlace, {
    asks: [nowRefuses(orphan, { LABEL: 'a', FLOOR: 2 }), nowStores(orphan, stray)],
  }),
  declares('one turns to another unique column', '', '', {
    before: [shelfOf('', id, code, field('string alias = 3', 'length: 9 unique: true')), ...itemOf(byCode(), label)],
    after: [
      shelfOf('', id, code, field('string alias = 3', 'length: 9 unique: true')),
      ...itemOf(keyTo(['label'], ['alias']), label),
    ],
    rows: {
      SHELF: [
        { ID: 7, CODE: 'a', ALIAS: 'a' },
        { ID: 8, CODE: 'b', ALIAS: 'z' },
      ],
      ...items({ LABEL: 'a' }),
    },
    asks: [nowStores(orphan, stray), nowRefuses(orphan, { LABEL: 'b' })],
  }),
  declares('one comes with the unique key that it needs', '', byCode(), {
    before: [shelfOf('', id, field('string code = 2', 'length: 9'), room), ...itemOf('', label, floor)],
    asks: [nowRefuses(orphan, stray)],
  }),
  declares('one to a new table is refused over any value', '', byCode(), {
    before: itemOf('', label, floor),
    rows: items(stray, { LABEL: null }),
    refused: /1 row refers/,
    asks: [formerly(stores(stray))],
  }),
  declares('the columns at both ends are renamed', byCode(cascade), '', {
    after: [
      shelfOf(place, id, field('string code = 2', 'length: 9 unique: true name: "MARK"'), room),
      ...itemOf(byCode(cascade), field('string label = 1', 'length: 9 name: "SIGN"'), floor),
    ],
    expected: items({ SIGN: 'a' }, { SIGN: 'b' }),
    asks: [always(cascades), afterwards(refuses(orphan, { SIGN: 'z' }))],
  }),
  declares('the columns at both ends widen', byCode(setNull), '', {
    after: [
      shelfOf(place, id, field('string code = 2', 'length: 99 unique: true'), room),
      ...itemOf(byCode(setNull), field('string label = 1', 'length: 99'), floor),
    ],
    asks: [always(refuses(orphan, stray)), always(leaves(deleting, items({ LABEL: null }, { LABEL: 'b' })))],
  }),
  declares('its table is renamed', byCode(cascade), '', {
    after: [coded, ...placed('name: "BOOK"', byCode(cascade), label, floor)],
    expected: { BOOK: numbered({ LABEL: 'a' }, { LABEL: 'b' }) },
    asks: [{ before: cascades, after: leaves(deleting, { BOOK: [{ ID: 2 }] }) }],
  }),
  declares('the unique key under it is renamed', byPlace, '', {
    after: [shelfOf(place.replace('PLACE', 'SPOT'), id, code, room), ...itemOf(byPlace, label, floor)],
    asks: [always(refuses(orphan, { LABEL: 'a', FLOOR: 2 }))],
  }),
  declares('one becomes deferred', byCode(), byCode('deferred: true'), {
    exceeds: { on: mysqls, feature: 'deferred constraints' },
    asks: [
      {
        before: refuses(orphan, childFirst),
        after: leaves(childFirst, items({ LABEL: 'a' }, { LABEL: 'b' }, { LABEL: 'c' })),
      },
      // Citus gives the worker's reason for a failed commit only as a warning.
      afterwards(
        refuses(/foreign key|could not commit .* shard/i, "INSERT INTO ITEM (ID, LABEL) VALUES (3, 'z'); COMMIT"),
      ),
    ],
  }),
  declares('one for other engines is not made', '', byCode(dbmsBeside(engine)), {
    rows: { SHELF: shelves, ...items(stray) },
    asks: [always(stores(stray))],
  }),
]);

runOptionCases('keys between tenant tables', () => {
  const [tenanted, plain] = ['wires: [IDENTIFIABLE, TENANTABLE]', 'wires: [IDENTIFIABLE]'];
  const home = field('int64 shelf_id = 1');
  const key = dbTable(`foreign_keys: { fields: ["shelf_id"] entity: "Shelf" ${cascade} }`);
  const declare = (...fields: string[]) => [entity('Shelf', tenanted), entity('Item', tenanted, ...fields)];
  const SHELF = [
    { ID: 7, TENANT_ID: 1 },
    { ID: 8, TENANT_ID: 2 },
  ];
  const owned = (...tenants: (number | null)[]) => ({
    SHELF,
    ...items(...tenants.map((TENANT_ID, at) => ({ SHELF_ID: [7, 8, null][at] ?? null, TENANT_ID }))),
  });
  const crossing = /1 row.* another tenant's row of SHELF/;
  const asks: More['asks'] = [always(stores({ TENANT_ID: 1 }))];

  function gains(name: string, more: Partial<OptionCase>): OptionCase {
    return { name, before: declare(home), after: declare(key, home), rows: owned(1, 1), asks, ...more };
  }
  const inSecondary = field('int64 shelf_id = 1', inExtra);

  return [
    gains('one is added over rows that keep to their tenants', {
      rows: owned(1, 2, 3),
      asks: [afterwards(leaves(deleting, { ITEM: [{ ID: 2 }, { ID: 3 }] }))],
    }),
    gains("one is refused over a row that leads to another tenant's", { refused: crossing }),
    gains('one is refused over a row without a tenant', { rows: owned(1, null), refused: crossing }),
    gains('so is a reference', { after: declare(field('Shelf shelf = 1')), refused: crossing }),
    gains('so is a new action', {
      before: declare(reference('')),
      after: declare(reference(cascade)),
      refused: crossing,
    }),
    gains('so is a new reference whose default is one row', {
      before: declare(),
      after: declare(field('Shelf shelf = 1', 'default_value: "7"')),
      rows: { SHELF, ...items({ TENANT_ID: 1 }, { TENANT_ID: 2 }) },
      refused: crossing,
    }),
    gains('so is one in a secondary table', {
      before: declare(inSecondary),
      after: declare(key, inSecondary),
      rows: { SHELF, ...items({ TENANT_ID: 1 }, { TENANT_ID: 1 }), EXTRA: numbered({ SHELF_ID: 7 }, { SHELF_ID: 8 }) },
      refused: crossing,
    }),
    gains('so is one between tenant columns of unlike types', {
      before: declare(home, field('string tenant_id = 2')),
      after: declare(key, home, field('string tenant_id = 2')),
      rows: { SHELF, ...items({ SHELF_ID: 7, TENANT_ID: '1' }, { SHELF_ID: 8, TENANT_ID: '1' }) },
      refused: crossing,
      asks: [always(stores({ TENANT_ID: '1' }))],
    }),
    gains('one that is only made again leaves such rows alone', {
      before: declare(reference(cascade)),
      after: declare(reference(cascade, inExtra)),
      expected: { EXTRA: numbered({ SHELF_ID: 7 }, { SHELF_ID: 8 }) },
    }),
    gains('a table without tenants may be shared', {
      before: [entity('Shelf', plain), entity('Item', tenanted, home)],
      after: [entity('Shelf', plain), entity('Item', tenanted, key, home)],
      rows: { ...owned(1, 1), SHELF: shelved.SHELF },
    }),
  ];
});
