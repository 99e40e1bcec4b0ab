// Prints Tableau's Embedding API, which npm has as CommonJS, as one script in a JSON string.
import { build } from 'esbuild';

const { outputFiles } = await build({ entryPoints: ['@tableau/embedding-api'], bundle: true, write: false, define: { global: 'globalThis' } });
console.log(JSON.stringify(outputFiles[0].text));
