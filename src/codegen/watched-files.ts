import { statSync } from 'node:fs';
import { diskFiles, type Files } from '../project/files.js';

/**
 * Reads the disk and remembers each path, missing files included, for polling. That is sturdier than file events,
 * which differ between systems and are lost when an editor replaces a file or a folder.
 */
export class WatchedFiles implements Files {
  readonly #watched: (() => boolean)[] = [];

  read(path: string): Uint8Array | undefined {
    this.#watch(() => {
      const { mtimeMs, size, ino } = statSync(path);
      return `${mtimeMs} ${size} ${ino}`;
    });
    return diskFiles.read(path);
  }

  list(directory: string, extension: string): string[] | undefined {
    this.#watch(() => diskFiles.list(directory, extension)?.sort().join('\n'));
    return diskFiles.list(directory, extension);
  }

  get changed(): boolean {
    return this.#watched.some((differs) => differs());
  }

  #watch(look: () => string | undefined): void {
    const state = (): string | undefined => {
      try {
        return look();
      } catch {
        return undefined;
      }
    };
    const before = state();
    this.#watched.push(() => state() !== before);
  }
}
