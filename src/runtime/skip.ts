/**
 * Leaves a condition out of a filter, where `undefined` would be an error.
 *
 * ```ts
 * app.product.find({ where: { status: status ?? skip, price: { lt: max ?? skip } } });
 * ```
 */
export const skip: unique symbol = Symbol.for('hope-db.skip');

export type Skip = typeof skip;
