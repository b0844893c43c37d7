import type { AggregatedFieldOption, AggregateName } from '../../proto/declarations.js';
import { familyOf, formatType, supports } from '../column-type.js';
import type { ColumnType } from '../schema.js';
import type { Aggregate } from '../view.js';
import type { SideField } from './side.js';
import { ViewError } from './view-error.js';

type FunctionName = Exclude<AggregateName, 'DISTINCT'>;

const functions: Record<FunctionName, Aggregate['function']> = {
  COUNT: 'count',
  COUNT_DISTINCT: 'countDistinct',
  SUM: 'sum',
  AVG: 'avg',
  MIN: 'min',
  MAX: 'max',
};

/** The DECIMAL precision of a SUM or AVG, which every engine supports. */
const totalPrecision = 38;
/** The decimal places that AVG adds to its operand's, and MySQL's limit on scale. */
const [averagePlaces, mostPlaces] = [4, 30];

export function aggregateOf(
  name: FunctionName,
  operands: readonly SideField[],
  option: AggregatedFieldOption,
): { value: Aggregate; type: ColumnType } {
  const value: Aggregate = {
    kind: 'aggregate',
    function: functions[name],
    of: operands.map(({ value, type }) => ({ value, type })),
  };
  const [operand] = operands;
  if (operands.length > 1 && name !== 'COUNT_DISTINCT') {
    throw new ViewError(`${name} takes one field`, option.place, 'give each field an aggregate of its own');
  }
  if (name === 'COUNT' || (operand && name === 'COUNT_DISTINCT')) return { value, type: { name: 'BIGINT' } };
  if (!operand) throw new ViewError(`${name} needs a field`, option.place);

  const isExtreme = name === 'MIN' || name === 'MAX';
  const isEnum = operand.source?.column.enum !== undefined;
  // PostgreSQL orders a native enum as its values are listed, and the other engines by their text.
  const orderedType =
    supports(operand.type, 'order') && !operand.source?.column.enum?.native ? operand.type : undefined;
  const type = isExtreme ? orderedType : isEnum ? undefined : totalType(name === 'AVG', operand.type);
  if (type) return { value, type };
  throw new ViewError(
    `cannot take the ${name} of ${operand.name}, which is ${isEnum ? 'an enum' : formatType(operand.type)}`,
    option.fields[0]?.field?.place ?? option.place,
    isExtreme ? 'its values have no order that every engine agrees on' : `${name} needs a number`,
  );
}

function totalType(isAverage: boolean, type: ColumnType): ColumnType | undefined {
  if ('precision' in type) {
    const scale = isAverage ? Math.max(type.scale, Math.min(type.scale + averagePlaces, mostPlaces)) : type.scale;
    return { name: 'DECIMAL', precision: Math.max(totalPrecision, type.precision), scale };
  }
  const family = familyOf(type);
  if (family !== 'integer' && family !== 'float') return undefined;
  if (isAverage || family === 'float') return { name: 'DOUBLE' };
  return type.name === 'BIGINT' ? { name: 'DECIMAL', precision: totalPrecision, scale: 0 } : { name: 'BIGINT' };
}
