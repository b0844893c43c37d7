import { dbField, dbTable, entity, field } from '../support/proto.js';
import { add, change, remove } from './edits.js';
import { item, shelf, testProtoRows } from './protos-support.js';

const label = field('string label = 1');
const size = field('int32 size = 2');
const onShelf = field('int64 shelf_id = 1');
const viewing = (name: string, view: string, ...fields: string[]): string =>
  entity(name, `wires: [IDENTIFIABLE] views: { name: "v" ${view} }`, ...fields);
const join = (target: string, left: string, right: string, options = 'excludes: ["id", "shelf_id"]'): string =>
  `references: { entity: "${target}" left_field: "${left}" right_field: "${right}" ${options} }`;
const toShelf = (options = 'includes: "label"'): string => join('Shelf', 'shelf_id', 'id', options);
const toItems = (options?: string): string => join('Item', 'id', 'shelf_id', options);
const aggregate = (type: string, fields: string, alias = 'total'): string =>
  `aggregated_fields: { type: ${type} alias: "${alias}" fields: { ${fields} } }`;
const pair = entity('Shelf', 'wires: [NONE]', field('int32 x = 1', 'id: true'), field('int32 y = 2', 'id: true'));

testProtoRows([
  ['did you mean "label"?', viewing('Item', `includes: "${change('lable', 'label')}"`, label)],
  [
    'did you mean "labels"?',
    [
      viewing('Shelf', 'includes: ["id", "label"]', label).replace('"v"', '"labels"'),
      viewing('Item', `includes: "id" ${toShelf(`includes: "label" view: "label${add('s')}"`)}`, onShelf),
    ],
  ],
  ['set `view` to another name', viewing('Item', `view: "ITEM${add('_LIST')}"`, label)],
  [
    'leave one out, or set an alias',
    viewing('Item', `includes: "label" ${aggregate('MAX', 'field: "size"', change('label', 'most'))}`, label, size),
  ],
  [
    'add it to `references`',
    [
      shelf(label, size),
      viewing('Item', `includes: "id" ${add(toShelf())} ${aggregate('MAX', 'entity: "Shelf" field: "size"')}`, onShelf),
    ],
  ],
  [
    'set `field`',
    [
      shelf(label, size),
      viewing(
        'Item',
        `includes: "id" ${toShelf()} ${aggregate('MAX', `entity: "Shelf" ${add('field: "size"')}`)}`,
        onShelf,
      ),
    ],
  ],
  [
    'name one of shelf_x, shelf_y',
    [
      pair,
      viewing(
        'Item',
        `includes: "id" ${join('Shelf', `shelf${add('_x')}`, 'x', 'includes: "y"')}`,
        field('Shelf shelf = 1'),
      ),
    ],
  ],
  [
    'the two fields must hold the same kind of value',
    [shelf(label), viewing('Item', `includes: "id" ${toShelf()}`, field(`${change('string', 'int64')} shelf_id = 1`))],
  ],
  [
    'give both fields the same',
    [
      shelf(dbField('string label = 1', 'collation: "NOCASE"'), size),
      viewing(
        'Item',
        `includes: "id" ${join('Shelf', 'label', 'label', 'includes: "size"')}`,
        dbField('string label = 1', `collation: "${change('RTRIM', 'NOCASE')}"`),
      ),
    ],
  ],
  [
    'use COUNT_DISTINCT of a key',
    [
      item(onShelf),
      viewing(
        'Shelf',
        `includes: "label" ${toItems()} ${aggregate(change('COUNT', 'COUNT_DISTINCT'), 'field: "id"')}`,
        label,
      ),
    ],
  ],
  [
    'aggregate in a view of its own, and join that view',
    [
      entity('Item', 'wires: [IDENTIFIABLE]', onShelf, field('string title = 2')),
      entity(
        'Shelf',
        `wires: [IDENTIFIABLE]
        ${add(`views: { name: "sums" includes: "label" ${aggregate('SUM', 'field: "size"')} }`)}
        views: { name: "v" includes: "label" ${toItems('includes: "title"')}
          ${remove(aggregate('SUM', 'field: "size"'))} ${add(join('Shelf', 'label', 'label', 'view: "sums" includes: "total"'))} }`,
        label,
        size,
      ),
    ],
  ],
  [
    'add from: "left" or from: "right"',
    [
      item(dbTable(`relations: { name: "friends" entity: "Item" through: "Link" ${add('from: "left"')} }`)),
      entity('Link', 'wires: [IDENTIFIABLE]', field('Item left = 1'), field('Item right = 2')),
    ],
  ],
]);
