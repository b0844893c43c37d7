import type { Place } from '../../errors.js';
import type { StoredField } from '../entity.js';
import { keyOf } from '../lookup.js';
import { isReservedName, shorten, withDigest } from '../naming.js';
import { ownPrefix } from '../own-names.js';
import { formatPlace, type ModelReport } from '../report.js';
import type { ObjectName } from '../schema.js';

type Kind = 'table' | 'view' | 'index' | 'sequence' | 'primary key' | 'foreign key' | 'check' | 'column';

const kindsByPrefix = { IDX: 'index', UK: 'index', FK: 'foreign key', CK: 'check' } as const;

export interface Claim {
  readonly kind: Kind;
  readonly name: string;
  readonly place: Place;
}

/**
 * Names that must differ, under the strictest rules of any engine: letter case does not count, and the tables, views,
 * indexes and sequences of a schema share one set of names.
 */
export class Namespace {
  /** The names that `derive` would have given, had they been free. */
  readonly contested: Claim[] = [];
  private readonly claims = new Map<string, Claim>();
  private readonly local = new Set<string>();

  constructor(private readonly report: ModelReport) {}

  claim(kind: Kind, object: ObjectName, place: Place): void {
    const claim = { kind, name: object.name, place };
    const key = keyOf(object).toLowerCase();
    const earlier = this.claims.get(key);
    const isSharedSequence = kind === 'sequence' && earlier?.kind === kind && earlier.name === claim.name;
    if (!earlier) this.claims.set(key, claim);
    if (!isSharedSequence) reportBadName(claim, earlier, this.report);
    if (kind === 'table' && `${object.catalog}${object.schema}`.includes('\0')) {
      this.report.error(place, 'the name of a schema or catalog cannot hold a NUL character');
    }
  }

  /** For names that other entities may repeat. They must differ from each other, and from those in `beside`. */
  claimWithin(table: ObjectName, claims: readonly Claim[], beside: readonly Claim[]): void {
    const keyFor = ({ name }: Claim): string => keyBeside(table, name);
    const own = new Map(claims.length === 0 ? [] : beside.map((claim) => [keyFor(claim), claim]));
    for (const claim of claims) {
      reportBadName(claim, own.get(keyFor(claim)), this.report);
      own.set(keyFor(claim), claim);
      this.local.add(keyFor(claim));
    }
  }

  /** Claims `<PREFIX>_<TABLE>_<COLUMNS>`, with a digest if that is too long or taken. */
  derive(prefix: keyof typeof kindsByPrefix, table: ObjectName, columns: readonly string[], place: Place): string {
    const plain = `${prefix}_${table.name}_${columns.join('_')}`;
    const kind = kindsByPrefix[prefix];
    let name = shorten(plain);
    let key = keyBeside(table, name);
    for (let attempt = 0; this.claims.has(key) || this.local.has(key); attempt++) {
      this.contested.push({ kind, name, place });
      name = withDigest(plain, JSON.stringify([prefix, table.name, columns, attempt]));
      key = keyBeside(table, name);
    }
    this.claims.set(key, { kind, name, place });
    return name;
  }
}

/** Of a name in the same schema as a table. */
function keyBeside({ catalog, schema }: ObjectName, name: string): string {
  return keyOf({ catalog, schema, name }).toLowerCase();
}

export function checkColumnNames(fields: readonly StoredField[], report: ModelReport): void {
  const claims = new Map<string, Claim>();
  for (const { column, place } of fields) {
    const claim: Claim = { kind: 'column', name: column.name, place };
    const key = column.name.toLowerCase();
    reportBadName(claim, claims.get(key), report);
    claims.set(key, claim);
  }
}

function reportBadName({ kind, name, place }: Claim, earlier: Claim | undefined, report: ModelReport): void {
  if (earlier) {
    const message = `${kind} ${name} clashes with ${earlier.kind} ${earlier.name} at ${formatPlace(earlier.place)}`;
    report.error(place, message, earlier.name === name ? undefined : 'some engines ignore letter case');
  } else if (isReservedName(name)) {
    report.error(place, `${kind} ${name} starts with ${ownPrefix}, which hope-db keeps for its own names`);
  } else if (name.includes('\0')) {
    report.error(place, `the ${kind}'s name cannot hold a NUL character`);
  }
}
