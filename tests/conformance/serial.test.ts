import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { announcedPort, CLI } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { ECHO } from '../support/echo.js';
import { tool } from './support.js';

const SCRIPT = `
import serial, sys
port = serial.serial_for_url('socket://127.0.0.1:' + sys.argv[1], timeout=60)
assert port.read(5) == b'ready'
port.write(bytes(range(256)) * 10)
assert port.read(2560) == bytes(range(256)) * 10
print('echoed')
port.close()
`;

describe('--serial, as pyserial uses it', () => {
  it('carries a greeting, and every byte both ways', async () => {
    const cwd = folderWith({ 'echo.ts': ECHO });
    const run = spawn(process.execPath, [CLI, 'run', 'echo.ts', '--serial', '0'], { cwd });
    try {
      const exit = once(run, 'exit');
      const port = await announcedPort(run, 'waits for a client');
      expect(tool('/usr/bin/python3', ['-c', SCRIPT, String(port)])).to.equal('echoed\n');
      expect(await exit).to.eql([0, null]);
    } finally {
      run.kill('SIGKILL');
    }
  });
});
