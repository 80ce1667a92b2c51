// Usage: node scripts/build.js [OUTDIR]
import { join, resolve } from 'node:path';
import { bundle, ROOT } from './bundle.js';

await bundle(resolve(process.argv[2] ?? join(ROOT, 'dist')));
