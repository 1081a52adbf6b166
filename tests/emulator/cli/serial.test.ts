import { expect } from 'chai';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { announcedPort, CLI, tickwire } from '../../support/cli.js';
import { ECHO } from '../../support/echo.js';
import { folderWith } from '../../support/files.js';

describe('tickwire run --serial', () => {
  let run;
  afterEach(() => run?.kill('SIGKILL'));

  async function start(guest) {
    const cwd = folderWith({ 'main.ts': guest });
    run = spawn(process.execPath, [CLI, 'run', 'main.ts', '--serial', '0'], { cwd });
    return { exit: once(run, 'exit'), port: await announcedPort(run, 'waits for a client') };
  }

  it("answers a client that has closed its own half, with the terminal's bytes alone", async () => {
    const { exit, port } = await start(`console.log('not on the wire');${ECHO}`);
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'data');
    socket.end(Uint8Array.of(0, 3, 0xff));
    const rest = Buffer.concat(await socket.toArray()).toString('latin1');
    expect(rest).to.match(/^[eady]*\0.\xff$/);
    expect(await exit).to.eql([0, null]);
  });

  it('stops waiting for a client at Ctrl-C', async () => {
    const { exit } = await start(ECHO);
    run.kill('SIGINT');
    expect(await exit).to.eql([130, null]);
  });

  it('refuses a port that is in use, and a scenario with no terminal', async () => {
    const cwd = folderWith({
      'main.ts': ECHO,
      'loop.yaml': 'guest: main.ts\ndevices: [{ type: loopback, bus: uart0 }]',
    });
    const other = createServer().listen(0, '127.0.0.1');
    await once(other, 'listening');
    const port = String(other.address().port);
    const [busy, none] = ['main.ts', 'loop.yaml'].map((file) =>
      tickwire(['run', file, '--serial', port], { cwd }),
    );
    other.close();
    expect([busy.status, none.status]).to.eql([2, 2]);
    expect(busy.stderr).to.include(`port ${port}: it is in use`);
    expect(none.stderr).to.include('--serial needs a terminal');
  });
});
