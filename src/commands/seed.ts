import { clientDefinition } from '../codegen/definition.js';
import { type Diagnostic, HopeDbError, messageOf, UsageError } from '../errors.js';
import { activeWarnings } from '../lint/active-warnings.js';
import { type DatabaseOptions, databaseOf } from '../migrate/database.js';
import { loadConfig } from '../project/config.js';
import { loadModel } from '../project/load-model.js';
import { openDatabase } from '../runtime/client.js';
import { atomically } from '../runtime/context.js';
import { withoutForwardReferences } from '../seed/order.js';
import { withWrittenKeys } from '../seed/written-keys.js';

export interface SeedOptions extends Omit<DatabaseOptions, 'schema'> {
  /** How many rows to add to each entity. */
  readonly rows: number;
  /** The same number gives the same rows. 1 by default. */
  readonly seed?: number;
  /** Rows are dealt in turn to the tenants from 1 up to this. 2 by default. */
  readonly tenants?: number;
}

export interface SeedResult {
  readonly rows: number;
  /** In the order that they were filled. One that holds a single row has a warning instead. */
  readonly entities: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Adds valid sample rows to every entity, all or none. */
export async function seed(options: SeedOptions): Promise<SeedResult> {
  const { rows, seed = 1, tenants = 2 } = options;
  for (const [name, value] of Object.entries({ rows, tenants })) {
    if (!Number.isSafeInteger(value) || value < 1) throw new UsageError(`--${name} must be a whole number, 1 or more`);
  }
  const config = loadConfig(options);
  const { target } = databaseOf(options, config);
  const model = loadModel(config);
  const definition = withWrittenKeys(clientDefinition(model), model);
  const { fill, identifierOf } = await import('../seed/fill.js');

  const db = await openDatabase(withoutForwardReferences(definition), target);
  try {
    const context = db.contextFor({ actor: identifierOf(1, config.settings.identifyType), unscoped: true });
    const { entities, warnings } = await atomically(context, (inner) =>
      fill(model, definition, inner, { rows, seed, tenants }),
    );
    return { rows, entities, warnings: [...activeWarnings(model, config), ...warnings] };
  } catch (error) {
    // Drivers give their errors a code.
    if (error instanceof HopeDbError || !(error instanceof Error && 'code' in error)) throw error;
    throw new HopeDbError(`the database refused the sample rows: ${messageOf(error)}`, {
      hint: 'nothing was added; "hope-db status" says whether the database is up to date',
    });
  } finally {
    await db.close();
  }
}
