import { familyOf } from '../../src/model/column-type.js';
import type { Adoption } from '../api/adoption.js';
import { pull } from './introspect/pull.js';
import { hasClause, parseColumn, parseTable } from './sql/table-text.js';
import { isWideDecimal, readType } from './sql/types.js';

export const adoption: Adoption = {
  caseSensitive: [],
  caveats: () => [],

  // The type has been compared by its affinity. A wide decimal that is not declared as text would be rounded.
  servesAs({ definition = '', default: given, type }) {
    const text = parseColumn(`c ${definition}`);
    const fillsItself = hasClause(text, 'generated') || (hasClause(text, 'default') && !given);
    return !fillsItself && !isWideDecimal(type) && (familyOf(type) !== 'float' || !/NUM|DEC/i.test(text.type));
  },

  definedType: (definition) => readType(parseTable(`(c ${definition}\n)`).columns[0]?.type ?? '').type,

  pull,
};
