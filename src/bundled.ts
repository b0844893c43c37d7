// Import this before any CommonJS package. In an app that esbuild has bundled as ESM, such a package cannot load Node's
// own modules: esbuild's stand-in for `require` throws unless there is a global one. Anywhere else, this does nothing.
import { createRequire } from 'node:module';

if (typeof require === 'function') {
  try {
    require('node:os');
  } catch {
    // It stays, because pg requires "net" and "tls" each time that it connects.
    globalThis.require ??= createRequire(import.meta.url);
  }
}
