// NebulaGraph's generated stubs require the whole Thrift library, with its HTTP, WebSocket and promise packages, but
// use only its constants and exceptions. Kolo adds the binary protocol.

import { join } from 'node:path';

export const nebulaPlugin = {
  name: 'nebula',
  setup(build) {
    build.onLoad({ filter: /nebula-nodejs[\\/]thrift[\\/]index\.js$/ }, ({ path }) => ({
      contents: "exports.Thrift = require('./thrift'); exports.TBinaryProtocol = require('./binary_protocol');",
      resolveDir: join(path, '..'),
    }));
  },
};
