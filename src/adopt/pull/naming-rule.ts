import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { namingRule } from '../../model/naming.js';
import type { ModelSettings } from '../../model/settings.js';
import { Identifiers } from './identifiers.js';

type NamingSettings = Pick<ModelSettings, 'format' | 'upper'>;

const namings: readonly NamingSettings[] = [
  { format: 'DEFAULT', upper: 'DEFAULT' },
  { format: 'SNAKE', upper: 'LOWER' },
  { format: 'CAMEL', upper: 'DEFAULT' },
  { format: 'CAMEL', upper: 'CAPITALIZE' },
];

/** The naming rule that derives most of the database's names. Undefined if the default rule derives as many. */
export function bestNaming(tables: readonly CatalogTable[], { sql }: Dialect): NamingSettings | undefined {
  const pairs = tables.flatMap(({ name, columns }) => {
    const identifiers = new Identifiers();
    return [
      { stored: name.name, identifier: new Identifiers().message(name.name) },
      ...columns.map((column) => ({ stored: column.name, identifier: identifiers.field(column.name) })),
    ];
  });
  const hits = namings.map((naming) => {
    const rule = namingRule(naming);
    return pairs.filter(({ stored, identifier }) => sql.fold(rule(identifier)) === stored).length;
  });
  const best = hits.indexOf(Math.max(...hits));
  return best === 0 ? undefined : namings[best];
}
