import type { TestProject } from 'vitest/node';
import { isQuick, leftOutOfQuickSet } from './quick.js';
import { isChosen, isInstalled, type Server, serverNames, startServer, urlVariable } from './servers.js';
import { startUnfriendly } from './unfriendly.js';

/** Starts each server for which the environment gives no URL. Workers inherit the URLs. */
export default async function setup(project: TestProject) {
  const unfriendly = project.name === 'unfriendly';
  const started: Server[] = [];
  const stopAll = async () => void (await Promise.all(started.map((server) => server.stop())));
  try {
    for (const name of serverNames) {
      const variable = urlVariable(name, unfriendly);
      if (process.env[variable] || !isChosen(name)) continue;
      if (!isInstalled(name)) {
        const remedy = `put its server on PATH${unfriendly ? '' : `, or set ${variable}`}`;
        console.warn(`SKIPPING the tests on ${unfriendly ? 'an unfriendly ' : ''}${name}: ${remedy}.`);
        continue;
      }
      const server = await (unfriendly ? startUnfriendly(name) : startServer[name]());
      started.push(server);
      process.env[variable] = server.url;
    }
  } catch (error) {
    await stopAll();
    throw error;
  }
  return async () => {
    await stopAll();
    if (isQuick) console.log(leftOutOfQuickSet);
  };
}
