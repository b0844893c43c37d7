import { join, resolve } from 'node:path';
import { load, YAMLException } from 'js-yaml';
import { HopeDbError } from '../errors.js';
import { decodeText } from './decode.js';
import { diskFiles } from './files.js';

/** The folders that a directory's `buf.work.yaml` or `buf.yaml`, of any version, names as roots of protos. */
export function bufModulesIn(directory: string): string[] {
  const settings = readYaml(join(directory, 'buf.work.yaml')) ?? readYaml(join(directory, 'buf.yaml'));
  if (settings === undefined) return [];
  const paths = [
    ...listOf(memberOf(settings, 'directories')),
    ...listOf(memberOf(settings, 'modules')).map((module) => memberOf(module, 'path')),
    ...listOf(memberOf(memberOf(settings, 'build'), 'roots')),
  ].filter((path) => typeof path === 'string');
  return [...new Set((paths.length > 0 ? paths : ['.']).map((path) => resolve(directory, path)))];
}

/** The file is buf's, so one that cannot be read is only no help. */
function readYaml(path: string): unknown {
  try {
    const bytes = diskFiles.read(path);
    return bytes && load(decodeText(bytes, path));
  } catch (error) {
    if (error instanceof YAMLException || error instanceof HopeDbError) return undefined;
    throw error;
  }
}

function memberOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
