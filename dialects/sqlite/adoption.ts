import { familyOf } from '../../src/model/column-type.js';
import { findClause, parseDefinition } from '../../src/sql/column-definition.js';
import type { Adoption } from '../api/adoption.js';
import { pull } from './introspect/pull.js';
import { valueChecks } from './introspect/value-checks.js';
import { lexicon } from './sql/lexicon.js';
import { definedTypeName } from './sql/table-text.js';
import { isWideDecimal, readType } from './sql/types.js';

export const adoption: Adoption = {
  caseSensitive: [],
  caveats: () => [],

  // The type has been compared by its affinity. A wide decimal that is not declared as text would be rounded.
  servesAs({ definition = '', default: given, type }) {
    const parsed = parseDefinition(definition, lexicon);
    const fillsItself = findClause(parsed, 'computed') || (findClause(parsed, 'default') && !given);
    return (
      !fillsItself && !isWideDecimal(type) && (familyOf(type) !== 'float' || !/NUM|DEC/i.test(definedTypeName(parsed)))
    );
  },

  definedType: (definition) => readType(definedTypeName(parseDefinition(definition, lexicon))).type,

  valueChecks,
  pull,
};
