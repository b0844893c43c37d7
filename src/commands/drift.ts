import type { Catalog, CatalogTable, CatalogView } from '../../dialects/api/catalog.js';
import type { Connection } from '../../dialects/api/connection.js';
import { type Comparison, compareWithCatalog } from '../drift/compare.js';
import { type Difference, describeDifference } from '../drift/difference.js';
import { adviceOnDistribution } from '../drift/distribution.js';
import { ExpectedDifferences } from '../drift/expected-differences.js';
import { compareObjects } from '../drift/objects.js';
import type { Diagnostic } from '../errors.js';
import { type Access, type DatabaseOptions, databaseOf, withConnection } from '../migrate/database.js';
import { type FleetOptions, readFleet, type TargetReport } from '../migrate/fleet/fleet.js';
import { type ChangeSetInFile, openChangelogFolder } from '../migrate/folder.js';
import { replayInOrder } from '../migrate/ledger/history.js';
import { acceptViews } from '../migrate/ledger/record.js';
import { readSettledHistory } from '../migrate/ledger/settled.js';
import { displayName } from '../model/lookup.js';
import { loadConfig } from '../project/config.js';

interface AcceptViewsOption {
  /** First record the current text of views and expressions as expected, as after a server upgrade that reformats them. */
  readonly acceptViews?: boolean;
}

export interface DriftOptions extends DatabaseOptions, AcceptViewsOption {}

export interface DriftResult {
  /** Empty when the database is what its changesets made it. */
  readonly drift: readonly (Difference & { readonly message: string })[];
  /** Tables and views that hope-db does not manage. They are no drift. */
  readonly unmanaged: Comparison['unmanaged'];
  /** What hand-written SQL made on managed tables, and what they had when they were adopted. No drift either. */
  readonly accepted: readonly Difference[];
  /** The ids of the changesets that the database does not have yet, and is not compared with. */
  readonly pending: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Compares the database with the changesets that were applied to it. */
export async function drift(options: DriftOptions = {}): Promise<DriftResult> {
  const config = loadConfig(options);
  const database = databaseOf(options, config);
  const changelog = await openChangelogFolder(config).changesets();
  return withConnection(database, accessFor(options), (connection) => driftOf(connection, changelog, options));
}

export async function driftOfFleet(
  options: FleetOptions<DriftResult> & AcceptViewsOption,
): Promise<TargetReport<DriftResult>[]> {
  const config = loadConfig(options);
  const changelog = await openChangelogFolder(config).changesets();
  return readFleet(options, config, (connection) => driftOf(connection, changelog, options), accessFor(options));
}

function accessFor({ acceptViews }: AcceptViewsOption): Access {
  return acceptViews ? { mustExist: true } : { readOnly: true, folderMustExist: true };
}

async function driftOf(
  connection: Connection,
  changelog: readonly ChangeSetInFile[],
  options: AcceptViewsOption,
): Promise<DriftResult> {
  if (options.acceptViews) await connection.withLock(() => acceptViews(connection, changelog));
  const consequence = ', so there is no Schema to hold the database against';
  const { history, warnings } = await readSettledHistory(connection, changelog, consequence);
  if (history.applied.length === 0) {
    const message = 'no changeset is applied to this database, so nothing was compared';
    warnings.push({ severity: 'warning', message, hint: 'is this the right URL?' });
  }

  const schema = replayInOrder(history.applied).toSchema();
  const catalog = await connection.introspect({ names: [...schema.tables, ...schema.views].map(({ name }) => name) });
  const expected = new ExpectedDifferences(history.applied);
  const { differences, unmanaged } = compareWithCatalog(schema, catalog, connection.dialect, expected.digests());
  const notes = history.applied.map(({ entry }) => entry.notes);
  const isAccepted = (difference: Difference): boolean => expected.accountsFor(difference);
  return {
    drift: [
      ...differences.filter((found) => !isAccepted(found)),
      ...(await compareObjects(connection, schema, catalog, notes)),
    ].map((found) => ({ ...found, message: describeDifference(found) })),
    unmanaged,
    accepted: differences.filter(isAccepted),
    pending: history.pending.map(({ changeSet }) => changeSet.id),
    warnings: [
      ...warnings,
      ...adviceOnDistribution(differences),
      ...warningsAbout(managedIn(catalog, unmanaged), connection),
    ],
  };
}

function managedIn({ tables, views }: Catalog, unmanaged: DriftResult['unmanaged']): Catalog {
  const unmanagedNames = new Set(unmanaged.map(({ name }) => name));
  const isManaged = ({ name }: CatalogTable | CatalogView): boolean => !unmanagedNames.has(name);
  return { tables: tables.filter(isManaged), views: views.filter(isManaged) };
}

function warningsAbout({ tables, views }: Catalog, { dialect }: Connection): Diagnostic[] {
  const unseen = [
    ...views
      .filter(({ sql }) => sql === '')
      .map(
        ({ name }) =>
          `view ${displayName(name)} was compared by its columns only: this user may not read its definition`,
      ),
    ...(tables.some(({ options }) => options?.hidesTriggers)
      ? ['triggers were not compared: this user lacks the TRIGGER privilege']
      : []),
  ];
  return [
    ...unseen.map((message): Diagnostic => ({ severity: 'warning', message })),
    ...views.flatMap(missingDefinerWarning),
    ...(dialect.warningsAbout?.(tables) ?? []),
  ];
}

function missingDefinerWarning({ name, missingDefiner }: CatalogView): Diagnostic | [] {
  if (!missingDefiner) return [];
  const { account, repair } = missingDefiner;
  const restore = `create ${account} again, with SELECT on the database`;
  return {
    severity: 'warning',
    message: `nobody can read view ${displayName(name)}`,
    hint: repair ? `${restore}; or, if the view's readers may read its tables, run: ${repair}` : restore,
  };
}
