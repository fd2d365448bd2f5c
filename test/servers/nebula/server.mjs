// A stand-in for NebulaGraph's graphd, since no real server can be installed from a package registry.

import { join } from 'node:path';
import { isListening, LOOPBACK, launch, pythonWith } from '../support/processes.mjs';

const PORT = 19669;

export const ports = [PORT];
export const about = `a stand-in for graphd at ${LOOPBACK}:${PORT}, root / nebula`;

export function start(folder) {
  return launch({
    command: pythonWith('nebula', 'nebula3-python==3.8.3'),
    args: ['-B', '-m', 'standin', String(PORT), folder],
    cwd: import.meta.dirname,
    log: join(folder, 'graphd.log'),
    isReady: () => isListening(PORT),
  });
}
