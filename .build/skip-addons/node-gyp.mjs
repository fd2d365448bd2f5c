#!/usr/bin/env node
// npm runs `node-gyp rebuild` for every package with a binding.gyp, and finds this command before its own.
// Turning scripts off altogether would also stop Kolo's `prepare`.

const UNUSED_ADDONS = ['@nebula-contrib/nebula-nodejs'];

if (!UNUSED_ADDONS.includes(process.env.npm_package_name)) {
  console.error(`${process.env.npm_package_name} needs a compiler, and Kolo must install without one`);
  process.exit(1);
}
