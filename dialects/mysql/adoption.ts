import type { Column } from '../../src/model/schema.js';
import type { Adoption } from '../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../api/catalog.js';
import { coarseTimes } from '../shared/introspect/pull.js';
import { isMadeFrom } from './introspect/object-trial.js';
import { pull } from './introspect/pull.js';
import { definedType } from './sql/types.js';
import { type MysqlVariant, mariadbVariant, mysqlVariant } from './variant.js';

export const mysql: Adoption = adoptionOf(mysqlVariant);
export const mariadb: Adoption = adoptionOf(mariadbVariant);

function adoptionOf(variant: MysqlVariant): Adoption {
  return {
    // A server that ignores the case of table names reports them as they were asked for.
    caseSensitive: ['table'],
    servesAs,
    caveats: (table) => caveatsOf(table, variant),
    definedType,
    isMadeFrom,
    pull: (connection) => pull(connection, variant),
  };
}

/** What other tools choose for hope-db's types. Where one is smaller, a strict session refuses what does not fit. */
const compatibleTypes =
  /^((datetime|timestamp|time)(\(\d\))?|date|(medium|long)?(text|blob)|bit\(1\)|double|json|(tiny|small|big)?int(\(\d+\))?|(var)?char\(\d+\)|varbinary\(\d+\)|decimal\([\d,]+\))$/;

function servesAs({ nativeType, options, default: given }: CatalogColumn, declared: Column): boolean {
  const holdsTheSame = compatibleTypes.test(nativeType) || (nativeType === 'float' && declared.type.name === 'FLOAT');
  const hasOwnValue = options?.generated !== undefined || (options?.default !== undefined && !given);
  return holdsTheSame && !hasOwnValue;
}

function caveatsOf({ columns }: CatalogTable, variant: MysqlVariant): string[] {
  const collations = new Set(columns.flatMap(({ options }) => options?.collation ?? []));
  collations.delete(variant.collation);
  const caveats = [...collations].map((collation) => `text is stored and compared by the collation ${collation}`);
  const isCoarse = columns.some(({ nativeType }) => /^(datetime|timestamp|time)(\([0-5]\))?$/.test(nativeType));
  return isCoarse ? [...caveats, coarseTimes] : caveats;
}
