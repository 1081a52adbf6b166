#!/usr/bin/env node
// The `tickwire` command. It loads the built program together with the code that V8 compiled for it
// at build time. Another version of V8 ignores that code, and only starts more slowly.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import type * as Program from './program.js';

const PROGRAM = join(__dirname, 'program.cjs');
const COMPILED_CODE = join(__dirname, 'program.cache');

function loadProgram(): { script: Script; program: typeof Program } {
  const source = `(function (module, require, __filename) {${readFileSync(PROGRAM, 'latin1')}\n})`;
  const cachedData = existsSync(COMPILED_CODE) ? readFileSync(COMPILED_CODE) : undefined;
  // The compiled code keeps this name, so it must not be a path of the machine that built it.
  const script = new Script(source, { filename: 'tickwire', cachedData });
  const loaded = { exports: {} };
  (script.runInThisContext() as (...args: unknown[]) => void)(loaded, require, PROGRAM);
  return { script, program: loaded.exports as typeof Program };
}

/** For the build: runs commands, and saves all that was compiled for them. */
export async function saveCompiledCode(commands: string[][]): Promise<void> {
  const { script, program } = loadProgram();
  for (const args of commands) await program.main(args);
  writeFileSync(COMPILED_CODE, script.createCachedData());
}

if (require.main === module) {
  // Output is written synchronously, and a guest's stray timers must not keep the process alive.
  void loadProgram().program.main(process.argv.slice(2)).then(process.exit);
}
