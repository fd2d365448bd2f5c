import { orExit } from './ensure.mjs';
import { ensureInstalled } from './install.mjs';

await orExit(ensureInstalled());
