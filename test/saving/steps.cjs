// Watches the calls with which a save changes the disk. Preloaded with KILL_AT_STEP, it kills its process before one.

const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');

const CHANGES = ['mkdir', 'rename', 'rmdir', 'rm', 'unlink', 'writeFile', 'copyFile'];

/** Calls `before(name, paths)` ahead of each change under `home`, and returns a function that stops watching. */
function watchSteps(home, before) {
  const restorers = [];
  const wrap = (owner, key, name) => {
    const original = owner[key];
    const wrapper = (...args) => {
      const paths = args.filter((arg) => String(arg).startsWith(home));
      if (paths.length > 0) before(name, paths);
      return original(...args);
    };
    owner[key] = owner === fs ? wrapper : async (...args) => wrapper(...args);
    restorers.push(() => {
      owner[key] = original;
    });
  };
  for (const name of CHANGES) {
    wrap(fs, `${name}Sync`, name);
    wrap(fs.promises, name, name);
  }
  const { open } = fs.promises;
  fs.promises.open = async (path, ...rest) => {
    const handle = await open(path, ...rest);
    const sync = handle.sync.bind(handle);
    handle.sync = async () => {
      before('sync', [path]);
      return sync();
    };
    return handle;
  };
  syncBuiltinESMExports();
  return () => {
    fs.promises.open = open;
    for (const restore of restorers) restore();
    syncBuiltinESMExports();
  };
}

if (process.env.KILL_AT_STEP) {
  let step = 0;
  watchSteps(process.cwd(), (name, paths) => {
    // Nothing that is visible changes until the staged data is complete.
    const matters = step > 0 || (name === 'rename' && !paths[0].includes('scratch'));
    if (matters && name !== 'sync' && ++step === Number(process.env.KILL_AT_STEP)) process.kill(process.pid, 'SIGKILL');
  });
}

module.exports = { watchSteps };
