// npm run servers -- NAME...: runs test servers on loopback until it is ended.

import { exitOnSignals, SERVER_NAMES, startServer } from './support/running.mjs';

const names = process.argv.slice(2);
if (names.length === 0) {
  console.error(`usage: npm run servers -- NAME...\nthe servers are ${SERVER_NAMES.join(', ')}`);
  process.exit(2);
}

exitOnSignals(0);
try {
  await Promise.all(names.map(async (name) => console.log(`${name} is ready: ${(await startServer(name)).about}`)));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
console.log('all ready; Ctrl-C stops them and removes their data');

// npm does not always pass a signal on, so its end is watched for too.
const parent = process.ppid;
setInterval(() => process.ppid !== parent && process.exit(0), 500);
