import { ensureBuilt, orExit } from './ensure.mjs';

await orExit(ensureBuilt({ full: true }));
