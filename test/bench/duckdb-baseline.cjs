// A job written by hand: the SQL in the first argument, on DuckDB with its default settings.
// It is CommonJS because the driver loads quickest that way.

const { DuckDBInstance } = require('@duckdb/node-api');

DuckDBInstance.create(':memory:')
  .then((instance) => instance.connect())
  .then((connection) => connection.run(process.argv[2]));
