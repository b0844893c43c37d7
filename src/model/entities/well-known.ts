import { type ScalarName, scalarNames, type ValueType } from '../entity.js';

const wrappers: Record<string, ScalarName> = {
  DoubleValue: 'double',
  FloatValue: 'float',
  Int64Value: 'int64',
  UInt64Value: 'uint64',
  Int32Value: 'int32',
  UInt32Value: 'uint32',
  BoolValue: 'bool',
  StringValue: 'string',
  BytesValue: 'bytes',
};

const otherMessages = [
  ...['Any', 'Duration', 'Empty', 'FieldMask', 'ListValue', 'Struct', 'Value'].map((name) => `protobuf.${name}`),
  ...['Color', 'DateTime', 'Decimal', 'Expr', 'Fraction', 'Interval', 'LatLng', 'LocalizedText', 'Money']
    .concat('PhoneNumber', 'PostalAddress', 'Quaternion', 'TimeOfDay', 'TimeZone')
    .map((name) => `type.${name}`),
  'rpc.Status',
];

/** Each with its file under `google/type/`, and its values in the order of their numbers, from 0. */
const enums = {
  DayOfWeek: ['dayofweek', 'DAY_OF_WEEK_UNSPECIFIED MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY'],
  Month: [
    'month',
    'MONTH_UNSPECIFIED JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER',
  ],
  CalendarPeriod: ['calendar_period', 'CALENDAR_PERIOD_UNSPECIFIED DAY WEEK FORTNIGHT MONTH QUARTER HALF YEAR'],
} as const;

export const scalarTypes: ReadonlyMap<string, ValueType> = new Map(
  scalarNames.map((name) => [name, { kind: 'scalar', name }]),
);

/** Google's messages and enums, which need no file on disk, by full name. */
export const wellKnownTypes: ReadonlyMap<string, ValueType> = new Map<string, ValueType>([
  ['google.protobuf.Timestamp', { kind: 'timestamp' }],
  ['google.type.Date', { kind: 'date' }],
  ...Object.entries(wrappers).map(
    ([wrapper, name]) => [`google.protobuf.${wrapper}`, { kind: 'scalar', name }] as const,
  ),
  ...otherMessages.map((name) => [`google.${name}`, { kind: 'json' }] as const),
  ...Object.entries(enums).map(([name, [file, names]]) => {
    const fullName = `google.type.${name}`;
    const place = { file: `google/type/${file}.proto`, line: 1, column: 1 };
    const values = names.split(' ').map((value, number) => ({ name: value, number }));
    return [fullName, { kind: 'enum', enum: { name, fullName, place, values } }] as const;
  }),
]);
