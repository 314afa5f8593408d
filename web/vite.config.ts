import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vite';

/** The server sends these copies to browsers that accept them, and compresses nothing itself. */
const precompress: Plugin = {
  name: 'precompress',
  writeBundle({ dir = '' }) {
    for (const name of readdirSync(join(dir, 'assets'))) {
      const file = join(dir, 'assets', name);
      const bytes = readFileSync(file);
      const params = { [constants.BROTLI_PARAM_QUALITY]: 9 };
      writeFileSync(`${file}.br`, brotliCompressSync(bytes, { params }));
      writeFileSync(`${file}.gz`, gzipSync(bytes));
    }
  },
};

const textgate = `http://127.0.0.1:${process.env.PORT ?? 3000}`;

export default defineConfig({
  base: './',
  plugins: [precompress],
  build: { assetsInlineLimit: 0, modulePreload: false, chunkSizeWarningLimit: 800 },
  // For `npm run start:dev`, which serves the source with live reload.
  server: { proxy: { '/api/': { target: textgate, ws: true }, '/docs': textgate, '/m/': textgate } },
});
