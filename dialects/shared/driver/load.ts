import { HopeDbError, messageOf } from '../../../src/errors.js';

/** Loads a driver when it is first needed, so that one that is missing or failed to build stops only its own users. */
export async function loadDriver<Driver>(packageName: string, load: () => Promise<Driver>): Promise<Driver> {
  try {
    return await load();
  } catch (error) {
    throw new HopeDbError(`cannot load the database driver ${packageName}`, {
      hint: `run "npm install ${packageName}"`,
      details: [messageOf(error).split('\n', 1).join('')],
    });
  }
}
