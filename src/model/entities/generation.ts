import type { GeneratedValueOption } from '../../proto/declarations.js';
import { familyOf, formatType, maxLength } from '../column-type.js';
import { shorten } from '../naming.js';
import type { ModelReport } from '../report.js';
import type { ColumnType, KeyGeneration } from '../schema.js';

const uuidLength = 36;

interface GeneratedKey {
  readonly table: string;
  readonly type: ColumnType;
  /** Whether the key has other fields too. */
  readonly composite: boolean;
}

export function resolveGeneration(option: GeneratedValueOption, key: GeneratedKey, report: ModelReport): KeyGeneration {
  const { place, strategy = 'TABLE', generator } = option;
  if (strategy === 'UUID') {
    checkUuidType(option, key.type, report);
    return { strategy: 'uuid' };
  }
  if (familyOf(key.type) !== 'integer') {
    const hint = 'use int64, or strategy: UUID for text';
    report.error(place, `the ${strategy} strategy makes integers, but the key is ${formatType(key.type)}`, hint);
  }
  if (strategy === 'TABLE') return { strategy: 'table', name: generator?.value ?? key.table };

  // SQLite auto-increments only a single-column primary key, and uses that for SEQUENCE too.
  if (key.composite) report.error(place, `the ${strategy} strategy cannot fill part of a key`, 'use TABLE or UUID');
  return strategy === 'SEQUENCE'
    ? { strategy: 'sequence', name: generator?.value ?? shorten(`SEQ_${key.table}`) }
    : { strategy: 'identity' };
}

function checkUuidType({ place }: GeneratedValueOption, type: ColumnType, report: ModelReport): void {
  if (type.name === 'BIGINT') {
    const message = 'a UUID does not fit 64 bits, so this key gets time-ordered 63-bit values';
    report.warn('uuid-on-integer', place, message, 'use a string for real UUIDs');
  } else if (familyOf(type) !== 'text' || (maxLength(type) ?? uuidLength) < uuidLength) {
    report.error(place, `a UUID does not fit ${formatType(type)}`, `use a string of ${uuidLength} characters or more`);
  }
}
