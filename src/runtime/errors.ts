import { HopeDbError } from '../errors.js';
import { formatPath, type Path } from './values/guards.js';

/** The error of a write, which may be a part of a nested one. */
export class WriteError extends HopeDbError {
  /** The part of a nested write that failed, such as `tags.add[1]`. It has no indexes if the row is not known. */
  declare readonly path?: string;

  at(path: string): this {
    const message = `${path}: ${this.message}`;
    const diagnostics = this.diagnostics.map((one) => ({ ...one, message: `${path}: ${one.message}` }));
    return Object.assign(this, { path, message, diagnostics, stack: this.stack?.replace(this.message, () => message) });
  }
}

/**
 * No row with that key is visible: there is none, it is deleted, or it is another tenant's.
 *
 * @example
 * ```ts
 * import { NotFoundError } from 'hope-db/runtime';
 *
 * await app.product.delete(7).catch((error) => {
 *   if (!(error instanceof NotFoundError)) throw error;
 * });
 * ```
 */
export class NotFoundError extends WriteError {
  override readonly name: string = 'NotFoundError';

  constructor(
    readonly entity: string,
    readonly key: unknown,
  ) {
    super(`no such ${entity}`);
  }
}

/**
 * Someone else changed the row after it was read.
 *
 * @example
 * ```ts
 * import { StaleVersionError } from 'hope-db/runtime';
 *
 * await app.product.update(7, { stock: 9 }, { version: 3 }).catch(async (error) => {
 *   if (!(error instanceof StaleVersionError)) throw error;
 *   console.log('now at version', (await app.product.get(7))?.version);
 * });
 * ```
 */
export class StaleVersionError extends HopeDbError {
  override readonly name: string = 'StaleVersionError';

  constructor(
    readonly entity: string,
    readonly key: unknown,
  ) {
    super(`the ${entity} has changed since that version was read`, { hint: 'read it again and retry' });
  }
}

/**
 * Another row has the same values for a unique key.
 *
 * @example
 * ```ts
 * import { UniqueViolationError } from 'hope-db/runtime';
 *
 * await app.product.create({ title: 'Lamp', sku: 'L-1' }).catch((error) => {
 *   if (!(error instanceof UniqueViolationError)) throw error;
 *   console.log('already taken:', error.fields);
 * });
 * ```
 */
export class UniqueViolationError extends WriteError {
  override readonly name: string = 'UniqueViolationError';

  constructor(
    readonly entity: string,
    /** Empty when the key is one that the protos do not declare. */
    readonly fields: readonly string[],
    override readonly cause?: unknown,
  ) {
    super(`another ${entity} has the same ${fields.join(' and ') || 'unique values'}`);
  }
}

/**
 * A reference points to no row of this tenant, or a row that others refer to would be deleted.
 *
 * @example
 * ```ts
 * import { ForeignKeyViolationError } from 'hope-db/runtime';
 *
 * await app.product.update(7, { categoryId: 404 }).catch((error) => {
 *   if (!(error instanceof ForeignKeyViolationError)) throw error;
 *   console.log(error.referrer, error.fields); // product ['categoryId']
 * });
 * ```
 */
export class ForeignKeyViolationError extends WriteError {
  override readonly name: string = 'ForeignKeyViolationError';
  /** The entity that has the reference. Undefined when the foreign key is one that the protos do not declare. */
  readonly referrer: string | undefined;
  /** The reference's fields in `referrer`, or none. */
  readonly fields: readonly string[];
  /** The entity that it leads to. */
  readonly target: string | undefined;

  constructor(
    /** The entity that was written to. */
    readonly entity: string,
    override readonly cause?: unknown,
    reference?: BrokenReference,
  ) {
    const named = reference?.fields.map((field) => `${reference.referrer}.${field}`).join(' and ');
    const what = reference ? `${named} referring to a row of ${reference.target}` : 'a reference to a row';
    super(`the write to ${entity} would leave ${what} that does not exist`);
    this.referrer = reference?.referrer;
    this.fields = reference?.fields ?? [];
    this.target = reference?.target;
  }
}

export interface BrokenReference {
  readonly referrer: string;
  readonly fields: readonly string[];
  readonly target: string;
}

/**
 * A row would break a check that the protos declare.
 *
 * @example
 * ```ts
 * import { CheckViolationError } from 'hope-db/runtime';
 *
 * await app.product.update(7, { stock: -1 }).catch((error) => {
 *   if (!(error instanceof CheckViolationError)) throw error;
 *   console.log('refused by', error.check);
 * });
 * ```
 */
export class CheckViolationError extends WriteError {
  override readonly name: string = 'CheckViolationError';

  constructor(
    readonly entity: string,
    /** Its name in the protos. */
    readonly check: string,
    override readonly cause?: unknown,
  ) {
    super(`the write to ${entity} would break the check ${check}`);
  }
}

export interface Issue {
  readonly field: string;
  /** The way from a message, list or map field to the part that is wrong: `['parts', 0, 'widthCm']`. */
  readonly path?: Path;
  /** Follows the field's name: "is longer than 80 characters". It never repeats the value. */
  readonly reason: string;
  /** The row's index, in a write of several. */
  readonly row?: number;
}

/**
 * A value, filter or option was refused before anything was sent to the database.
 *
 * @example
 * ```ts
 * import { ValidationError } from 'hope-db/runtime';
 *
 * await app.product.create({ title: 'Lamp', price: 'cheap' }).catch((error) => {
 *   if (!(error instanceof ValidationError)) throw error;
 *   for (const { field, reason } of error.issues) console.log(field, reason);
 * });
 * ```
 */
export class ValidationError extends HopeDbError {
  override readonly name: string = 'ValidationError';

  constructor(
    readonly entity: string,
    readonly issues: readonly Issue[],
  ) {
    super(`${entity}: ${issues.map(describe).join('; ')}`);
  }
}

/**
 * A tenant's table was used without a tenant, or `$kysely` cannot add the wires' conditions to a query.
 *
 * @example
 * ```ts
 * import { ScopeError } from 'hope-db/runtime';
 *
 * await db.$kysely.selectFrom('product').selectAll().execute().catch((error) => {
 *   if (!(error instanceof ScopeError)) throw error;
 * });
 * ```
 */
export class ScopeError extends HopeDbError {
  override readonly name: string = 'ScopeError';
}

export function invalid(owner: { readonly name: string }, field: string, reason: string): ValidationError {
  return new ValidationError(owner.name, [{ field, reason }]);
}

function describe({ field, path, reason, row }: Issue): string {
  return `${formatPath(field, path)}${row === undefined ? '' : ` of row ${row}`} ${reason}`;
}
