// The cases that do not simply pass on Citus once their tables are tenant tables, by name.

const [addsIdentity, dropsIdentity] = [/Citus cannot add an identity/, /Citus cannot drop the identity/];
const addsKey = /Citus cannot add the generated key/;
const narrowIdentity = /Citus numbers only an identity of 64 bits/;

/** `diff` or `migrate` must refuse these in such words, and change nothing. */
export const refusedOnCitus: Record<string, RegExp> = {
  'an auto-increment key widens': narrowIdentity,
  'a key of 0 survives auto-increment': addsIdentity,
  'a key starts to auto-increment': addsIdentity,
  'a sequence becomes auto-increment': addsIdentity,
  'a referenced key starts to auto-increment': addsIdentity,
  'a key stops auto-incrementing': dropsIdentity,
  'auto-increment becomes a sequence': dropsIdentity,
  'auto-increment becomes a counter': dropsIdentity,
  'auto-increment becomes a UUID': dropsIdentity,
};

/** These migrate, and `rollback` must refuse. */
export const irreversibleOnCitus: Record<string, RegExp> = {
  'a declared key replaces the ID': addsKey,
};

/** These mean something else on a tenant table, for the reason given. */
export const notForCitus: Record<string, string> = {};
