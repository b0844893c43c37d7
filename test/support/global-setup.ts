import { canStart, isChosen, type Server, startServer } from './servers.js';

/** Starts each server for which the environment gives no URL. Workers inherit the URLs. */
export default async function setup() {
  const started: Server[] = [];
  const stopAll = async () => void (await Promise.all(started.map((server) => server.stop())));
  try {
    for (const engine of ['postgres', 'mariadb', 'mysql'] as const) {
      const variable = `HOPE_DB_TEST_${engine.toUpperCase()}_URL`;
      if (process.env[variable] || !isChosen(engine)) continue;
      if (!canStart(engine)) {
        console.warn(`SKIPPING the tests on ${engine}: put its ${engine}d on PATH, or set ${variable}.`);
        continue;
      }
      const server = await startServer[engine]();
      started.push(server);
      process.env[variable] = server.url;
    }
  } catch (error) {
    await stopAll();
    throw error;
  }
  return stopAll;
}
