// npm runs this before it packs or links the package. For a link to a fresh clone, it does not
// install the clone's own tools first.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// These are about the project that is installing us.
const OUTER_SETTINGS = /^npm_config_(.*prefix|global|save.*|omit|dry_run)$/i;
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !OUTER_SETTINGS.test(name)),
);
const run = (command) => execSync(command, { env, stdio: ['ignore', 2, 2] });

if (!existsSync('node_modules/typescript')) run('npm ci --ignore-scripts --include=dev');
run('npm run build');
