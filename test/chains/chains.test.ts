import { test } from 'vitest';
import { describeEngines } from '../support/engines.js';
import { isQuick } from '../support/quick.js';
import { everyTableLarge } from '../support/shadows.js';
import { Chain } from './chain.js';

const firstSeed = Number(process.env.HOPE_DB_FIRST_SEED ?? 1);
const chains = Number(process.env.HOPE_DB_CHAINS ?? (isQuick ? 6 : 25));
const stepsInChain = 3;

describeEngines('a random chain of edits', (engine) => {
  for (let seed = firstSeed; seed < firstSeed + chains; seed++) {
    const isPulled = seed % 3 === 0;
    const isLarge = engine.name === 'postgres' && seed % 2 === 0;
    test(`seed ${seed}.${isPulled ? ' From a pulled database.' : ''}${isLarge ? ' As large tables.' : ''}`, async () => {
      const chain = await Chain.open(engine, seed, isLarge ? everyTableLarge : []);
      await (isPulled ? chain.adopt() : chain.build());
      for (let step = 0; step < stepsInChain; step++) await chain.edit();
      await chain.expectFreshBuild();
      if (seed % 5 === 1) await chain.expectSquashed();
      await chain.rollBack();
    });
  }
});
