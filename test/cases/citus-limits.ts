// The cases that do not simply pass on Citus once their tables are tenant tables, by name.

const [addsIdentity, dropsIdentity] = [/Citus cannot add an identity/, /Citus cannot drop the identity/];
const addsKey = /Citus cannot add the generated key/;
const retypesKey = /Citus cannot change the type of the generated key/;
const stopsComputing = /Citus cannot stop computing/;
const changesTenant = /Citus cannot change the tenant column/;
const parses = /Citus cannot parse the values/;
const mixesTenants = 'its rows break the keys of tenant tables';

/** `migrate` must refuse these in such words, and change nothing. Those that `check` calls undistributable are not listed. */
export const refusedOnCitus: Record<string, RegExp> = {
  'an auto-increment key widens': retypesKey,
  'references follow an auto-increment key that becomes unsigned': retypesKey,
  'an ID numbers the rows': addsKey,
  'a row check takes no numbers from the sequence behind one': addsKey,
  'the columns at both ends widen': /SET_NULL would empty tenant_id/,
  'every wire is switched on': addsKey,
  'tenants become narrower': changesTenant,
  'tenants become text under row-level security': changesTenant,
  'a native enum that no row has becomes one': parses,
  'a native enum that a row has cannot become a list': parses,
  'a list becomes one': parses,
  'a list with a stray item cannot become one': parses,
  'text becomes JSON': parses,
  'CLOB to JSON keeps ["[\\"a\\"]"]': parses,
  'VARCHAR(30) to JSON refuses ["not json"]': parses,
  'other text cannot become JSON': parses,
  'a list becomes an array': parses,
  'a list of numbers becomes an array, in its order': parses,
  'JSON that is no list cannot become an array': parses,
  'one becomes ordinary, and keeps its values': stopsComputing,
  'a key of 0 survives auto-increment': addsIdentity,
  'a key starts to auto-increment': addsIdentity,
  'a sequence becomes auto-increment': addsIdentity,
  'a referenced key starts to auto-increment': addsIdentity,
  'a key stops auto-incrementing': dropsIdentity,
  'auto-increment becomes a sequence': dropsIdentity,
  'auto-increment becomes a counter': dropsIdentity,
  'auto-increment becomes a UUID': dropsIdentity,
  'a secondary table follows a retyped key': dropsIdentity,
  'a secondary table follows the key to another column': dropsIdentity,
};

/** These migrate, and `rollback` must refuse. */
export const irreversibleOnCitus: Record<string, RegExp> = {
  'a declared key replaces the ID': addsKey,
  'the ID is removed': addsKey,
  'every wire is switched off': addsKey,
  'an array becomes a list': parses,
  'an ordinary column becomes one, with consent': stopsComputing,
};

/** These mean something else on a tenant table, for the reason given. */
export const notForCitus: Record<string, string> = {
  'one is refused over a row without a tenant': mixesTenants,
  'so is a new action': mixesTenants,
  'so is one in a secondary table': mixesTenants,
  'one that is only made again leaves such rows alone': mixesTenants,
  'a key has an operator class and puts NULLs last': 'it reads the text of a unique index without the tenant',
  'tenancy gives rows to tenant 0': 'it needs a shared table',
  'a table without tenants may be shared': 'it needs a shared table',
};
