/** Whether this is the quick set, which a bare `npm test` runs. `vitest.config.ts` decides. */
export const isQuick = process.env.HOPE_DB_TEST_QUICK === '1';

export const leftOutOfQuickSet = `This was the quick set. It left out:
  - every engine but the first, in each suite that several engines share
  - three of every four migration cases, and most of the random chains
  - the slowest tests, which are marked slowTest
  - the tests that start Java or a server of their own
  - the second run, on servers with unusual settings
To run everything: HOPE_DB_TEST_ALL=1 npm test. To run some files in full: npm test -- test/cases`;
