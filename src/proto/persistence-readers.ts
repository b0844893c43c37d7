import { closedMessage } from './message-reader.js';
import {
  type AggregatedFieldOption,
  aggregateNumbers,
  type ColumnOption,
  dbmsNumbers,
  type EntityFieldOption,
  enumTypeNumbers,
  type GeneratedValueOption,
  type IndexOption,
  joinNumbers,
  type LiquibaseOption,
  type ReferenceOption,
  sqlTypeNumbers,
  strategyNumbers,
  type TableOption,
  type UniqueConstraintOption,
  type ViewOption,
  wireNumbers,
} from './persistence.js';
import { boolean, enumeration, located, nonEmptyText, text, uint32, type ValueReader } from './value-readers.js';

const name = located(nonEmptyText);
const names = { each: located(text) };

const reference = closedMessage<ReferenceOption>('reference', {
  entity: name,
  view: name,
  includes: names,
  excludes: names,
  joinType: enumeration(joinNumbers),
  leftField: name,
  rightField: name,
});

const aggregatedField = closedMessage<AggregatedFieldOption>('aggregate', {
  fields: { each: closedMessage<EntityFieldOption>('aggregate field', { entity: name, field: name }) },
  type: enumeration(aggregateNumbers),
  alias: name,
});

const view = closedMessage<ViewOption>('view', {
  name,
  view: name,
  description: name,
  includes: names,
  excludes: names,
  aggregatedFields: { each: aggregatedField },
  references: { each: reference },
});

const liquibase = closedMessage<LiquibaseOption>('liquibase', {
  version: located(uint32),
  comment: nonEmptyText,
  dbms: { each: enumeration(dbmsNumbers) },
  negative: boolean,
  sql: { each: text },
});

const keyParts = { name, table: name, columnList: names };

export const readTable: ValueReader<TableOption> = closedMessage<TableOption>('table', {
  name,
  catalog: name,
  schema: name,
  description: name,
  uniqueConstraints: { each: closedMessage<UniqueConstraintOption>('unique constraint', keyParts) },
  indexes: { each: closedMessage<IndexOption>('index', { ...keyParts, unique: boolean }) },
  views: { each: view },
  wires: { each: located(enumeration(wireNumbers)) },
  liquibase: { each: liquibase },
});

export const readColumn: ValueReader<ColumnOption> = closedMessage<ColumnOption>('column', {
  name,
  // An empty one is kept: it takes away the comment of the wire whose place the field has.
  description: located(text),
  unique: located(boolean),
  nullable: located(boolean),
  insertable: boolean,
  updatable: boolean,
  searchable: boolean,
  sortable: boolean,
  columnDefinition: name,
  table: name,
  length: located(uint32),
  precision: located(uint32),
  scale: located(uint32),
  id: located(boolean),
  enumType: located(
    enumeration(enumTypeNumbers, new Map([['ORDINAL', 'ApiHug has withdrawn ORDINAL: use CODE or STRING']])),
  ),
  generatedValue: closedMessage<GeneratedValueOption>('generated_value', {
    strategy: enumeration(strategyNumbers),
    generator: name,
  }),
  transient: boolean,
  defaultValue: located(text),
  type: located(enumeration(sqlTypeNumbers)),
});
