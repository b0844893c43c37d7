import { readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CacheFile, lineOf } from '../../src/cache/cache-file.js';
import { extension, store } from '../../src/cache/folder.js';
import { cacheFolder } from '../../src/cache/location.js';
import { createProject } from '../support/project.js';

const long = 'x'.repeat(100_000);

const values = [{ long }, '灯\n"\ud800', []];

function read(file: CacheFile): unknown[] | undefined {
  return file.read()?.map((line) => JSON.parse(line.toString()));
}

test('lines come back as they were, and only for their subject', () => {
  const { cwd } = createProject();
  new CacheFile(cwd, ['a']).write(values.map(lineOf));
  expect(read(new CacheFile(cwd, ['a']))).toEqual(values);
  expect(read(new CacheFile(cwd, ['b']))).toBeUndefined();
});

test('a cache that is damaged anywhere, or cut short, is ignored and replaced', () => {
  const { cwd } = createProject();
  const [file, short] = [new CacheFile(cwd, 'test'), values.slice(1)];
  file.write(short.map(lineOf));
  const path = join(cwd, String(readdirSync(cwd)[0]));
  const sound = readFileSync(path);
  const damages = fc.tuple(fc.nat(sound.length - 1), fc.integer({ min: 0, max: 255 }));
  fc.assert(
    fc.property(damages, ([at, flip]) => {
      writeFileSync(path, flip % 4 === 0 ? sound.subarray(0, at) : sound.with(at, sound.readUInt8(at) ^ flip));
      expect(read(file)).toBeUndefined();
      file.write(short.map(lineOf));
      expect(read(file)).toEqual(short);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a folder that cannot be written costs nothing but time', () => {
  const { cwd } = createProject({ taken: 'a file' });
  const file = new CacheFile(join(cwd, 'taken/cache'), 'test');
  file.write(values.map(lineOf));
  expect(read(file)).toBeUndefined();
});

test('the oldest files make room, and files of others are left alone', () => {
  const { cwd } = createProject({ 'notes.txt': long });
  for (const [age, name] of ['a', 'b', 'c'].entries()) {
    store(join(cwd, name + extension), [new Uint8Array(10)], 25);
    utimesSync(join(cwd, name + extension), age, age);
  }
  expect(readdirSync(cwd).sort()).toEqual([`b${extension}`, `c${extension}`, 'notes.txt']);
});

test.each([
  [{ HOME: '/home/ann' }, '/home/ann/.cache/hope-db'],
  [{ HOME: '/home/ann', XDG_CACHE_HOME: '/var/cache' }, '/var/cache/hope-db'],
  [{ HOME: '/home/ann', XDG_CACHE_HOME: 'inside' }, '/home/ann/.cache/hope-db'],
  [{ HOME: '/home/ann', HOPE_DB_CACHE: '/mine' }, '/mine'],
  [{ HOME: '/home/ann', HOPE_DB_CACHE: 'off' }, undefined],
  [{}, undefined],
])('the folder for %j is %s', (env, folder) => {
  expect(cacheFolder(env)).toBe(folder);
});

test('a relative folder is refused, since a branch could fill it', () => {
  expect(() => cacheFolder({ HOPE_DB_CACHE: '.cache' })).toThrow('absolute path');
});
