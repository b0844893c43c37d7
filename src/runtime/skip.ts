/**
 * The type of `skip`. A `unique symbol` would become any `symbol` in a filter that is kept in a variable, and editors
 * suggest no member of a class like this one.
 */
declare class Skip {
  private readonly skip: true;
}

export type { Skip };

/**
 * Leaves a condition out of a filter, where `undefined` would be an error.
 *
 * @example
 * ```ts
 * import { skip } from './generated/index.js';
 *
 * const search = (title?: string, max?: string) =>
 *   app.product.find({ where: { title: title ?? skip, price: { lt: max ?? skip } } });
 * ```
 */
export const skip = Symbol.for('hope-db.skip') as unknown as Skip;
