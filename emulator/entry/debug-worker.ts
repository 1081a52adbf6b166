import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { type Channel, DebugSession } from '../debug/debug-session.js';
import { COMMAND_SENT, INTERRUPT_WANTED, type WorkerSetup } from '../debug/protocol.js';
import { offerGuestLine } from '../run/worker-line.js';
import { InputError } from '../input/input-error.js';
import { SERVICES } from './shared/services.js';

const setup = workerData as WorkerSetup;
const { commands, flags } = setup;

const channel: Channel = {
  nextLine() {
    while (Atomics.exchange(flags, COMMAND_SENT, 0) === 0) Atomics.wait(flags, COMMAND_SENT, 0);
    return receiveMessageOnPort(commands)?.message as string;
  },
  send: (message) => parentPort?.postMessage(message),
  interruptWanted: () => Atomics.exchange(flags, INTERRUPT_WANTED, 0) === 1,
};

offerGuestLine();
try {
  await DebugSession.serve(setup, channel, SERVICES);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  channel.send({ kind: 'refusal', message: error.message });
}
