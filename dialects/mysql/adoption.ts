import type { Column } from '../../src/model/schema.js';
import type { Adoption } from '../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../api/catalog.js';
import { coarseTimes } from '../shared/introspect/pull.js';
import { pull } from './introspect/pull.js';
import { nearestType } from './sql/types.js';
import { type Flavor, mariadbFlavor, mysqlFlavor } from './variant.js';

export const mysql: Adoption = adoptionOf(mysqlFlavor);
export const mariadb: Adoption = adoptionOf(mariadbFlavor);

function adoptionOf(flavor: Flavor): Adoption {
  return {
    // A server that ignores the case of table names reports them as they were asked for.
    caseSensitive: ['table'],
    servesAs,
    caveats: (table) => caveatsOf(table, flavor),
    definedType: nearestType,
    pull: (connection) => pull(connection, flavor),
  };
}

/** What other tools choose for our types. Where one of these is smaller, a strict session refuses what does not fit. */
const kindred =
  /^((datetime|timestamp|time)(\(\d\))?|date|(medium|long)?(text|blob)|bit\(1\)|double|json|(tiny|small|big)?int(\(\d+\))?|(var)?char\(\d+\)|varbinary\(\d+\)|decimal\([\d,]+\))$/;

function servesAs({ nativeType, options, default: given }: CatalogColumn, declared: Column): boolean {
  const holdsTheSame = kindred.test(nativeType) || (nativeType === 'float' && declared.type.name === 'FLOAT');
  const fillsItself = options?.generated !== undefined || (options?.default !== undefined && !given);
  return holdsTheSame && !fillsItself;
}

function caveatsOf({ columns }: CatalogTable, flavor: Flavor): string[] {
  const collations = new Set(columns.flatMap(({ options }) => options?.collation ?? []));
  collations.delete(flavor.collation);
  return [
    ...[...collations].map((collation) => `text is stored and compared by the collation ${collation}`),
    ...(columns.some(({ nativeType }) => /^(datetime|timestamp|time)(\([0-5]\))?$/.test(nativeType))
      ? [coarseTimes]
      : []),
  ];
}
