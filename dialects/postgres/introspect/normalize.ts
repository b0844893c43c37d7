import { familyOf } from '../../../src/model/column-type.js';
import type { Table } from '../../../src/model/schema.js';
import { normalizeTable } from '../../shared/introspect/normalize.js';
import { isConstraint } from '../sql/ddl.js';
import { fold, foldName } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import { storedJson } from './jsonb.js';

export function normalize(table: Table): Table {
  return normalizeTable(table, {
    fold,
    foldName,
    type: ({ type }) => storedType(type),
    generation({ generated }) {
      if (generated?.strategy === 'sequence') return { ...generated, name: fold(generated.name) };
      return generated?.strategy === 'identity' ? generated : undefined;
    },
    literal(value, type) {
      if (type.name === 'CHAR') return value.replace(/ +$/, '');
      return familyOf(type) === 'json' ? storedJson(value) : value;
    },
    comment: (text) => text,
    isConstraint,
    hasRowLevelSecurity: true,
  });
}
