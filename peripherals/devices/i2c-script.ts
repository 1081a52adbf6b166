import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import { hex, hexBytes } from '../../bus/format.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { equipment } from '../board/device-type.js';
import { addController, I2C_BUSES } from '../board/i2c-socket.js';
import type { Field, FieldKit } from '../fields.js';
import { ACK, LOST, NACK } from '../i2c/bus.js';
import type { OutsideController, Program } from '../i2c/outside-controller.js';
import { tenBitHeader } from '../i2c/registers.js';
import type { Device, Inspection } from './device.js';

export const I2C_UNEXPECTED_REPLY: DiagnosticType = {
  code: 'i2c-unexpected-reply',
  severity: 'error',
  meaning: 'A scripted controller did not read the bytes that its `expect` lists.',
  remedy: "Mend the target's code, or the script.",
};

interface ScriptedTransfer {
  at: number | undefined;
  delay: number;
  contend: boolean;
  address: number;
  write: readonly number[];
  read: number;
  expect: readonly number[] | undefined;
  stop: boolean;
}

const ATTEMPTS_AFTER_LOSING = 3;
const HIGHEST_BIT_RATE = 5_000_000;

/** A controller that makes a list of transfers. */
class ScriptedController implements Device {
  /** What the latest read gave. */
  memory = new Uint8Array();

  private completed = 0;
  private lastStatus = 'none';

  constructor(
    private readonly port: { scheduler: Scheduler; probe: Probe; controller: OutsideController },
    private readonly transfers: readonly ScriptedTransfer[],
  ) {
    port.controller.run(this.program());
  }

  /** An expectation that never got its turn must not pass. */
  reportUnfinished(): void {
    const index = this.transfers.findIndex((transfer, i) => i >= this.completed && transfer.expect);
    if (index < 0) return;
    const message = `the run ended before transfer ${index + 1} had its reply; let it run longer`;
    this.port.probe.report(I2C_UNEXPECTED_REPLY, message);
  }

  inspect(): Inspection {
    const { completed, transfers, lastStatus, memory } = this;
    return { done: `${completed} of ${transfers.length}`, lastStatus, lastRead: hexBytes(memory) };
  }

  private *program(): Program {
    const { scheduler } = this.port;
    for (const transfer of this.transfers) {
      yield transfer.contend ? 'contend' : { until: transfer.at ?? scheduler.now + transfer.delay };
      const read: number[] = [];
      let result = yield* exchange(transfer, read);
      for (let attempt = 0; result === LOST && attempt < ATTEMPTS_AFTER_LOSING; attempt++) {
        read.length = 0;
        result = yield* exchange(transfer, read);
      }
      const keepsBus = result === ACK && !transfer.stop && transfer !== this.transfers.at(-1);
      if (transfer.read > 0) this.memory = Uint8Array.from(read);
      this.lastStatus = result === ACK ? 'ok' : result === NACK ? 'a NACK' : 'a lost bus';
      this.completed++;
      this.check(transfer, result === ACK ? hexBytes(read) : this.lastStatus);
      if (result !== LOST && !keepsBus) yield { step: 'stop' };
    }
  }

  private check({ expect, address }: ScriptedTransfer, actual: string): void {
    if (!expect || hexBytes(expect) === actual) return;
    const message = `transfer ${this.completed} expected ${hexBytes(expect) || 'an ACK'} from ${hex(address)}, but got ${actual}`;
    this.port.probe.report(I2C_UNEXPECTED_REPLY, message, String(this.completed));
  }
}

/** Everything up to the STOP. Gives ACK, NACK or LOST. */
function* exchange(transfer: ScriptedTransfer, read: number[]): Program<number> {
  const tenBit = transfer.address > 0x7f;
  const first = (tenBit ? tenBitHeader(transfer.address) : transfer.address) << 1;
  const written = [...(tenBit ? [transfer.address & 0xff] : []), ...transfer.write];
  let result = ACK;
  if (written.length > 0 || transfer.read === 0) result = yield* send([first, ...written]);
  if (result === ACK && transfer.read > 0) result = yield* send([first | 1]);
  while (result === ACK && read.length < transfer.read) {
    const byte = yield { step: 'receive', value: read.length + 1 < transfer.read ? ACK : NACK };
    if (byte === LOST) return LOST;
    read.push(byte);
  }
  return result;
}

function* send(bytes: readonly number[]): Program<number> {
  let result = yield { step: 'start' };
  for (const value of bytes) if (result === ACK) result = yield { step: 'send', value };
  return result;
}

const transferField = (
  f: FieldKit,
): Field<Omit<ScriptedTransfer, 'read'> & { read: number | undefined }> =>
  f.struct({
    address: f.required(f.integer(0, 0x3ff), 'The target; one above 0x7F has 10 bits.'),
    write: f.withDefault(f.bytes(), [], 'The bytes to write.'),
    read: f.optional(f.integer(0, 0x1_0000), 'How many bytes to read, after a repeated START.'),
    expect: f.optional(f.bytes(), 'What must be read; [] only asks for ACKs.'),
    at: f.optional(f.duration(), 'When to start.'),
    delay: f.withDefault(f.duration(), '1ms', 'Without at: the pause before it.'),
    contend: f.withDefault(f.boolean(), false, "Start together with another controller's START."),
    stop: f.withDefault(f.boolean(), true, 'False keeps the bus for the next transfer.'),
  });

export const I2C_CONTROLLER = equipment({
  type: 'i2c-controller',
  summary: "Another controller, which addresses the chip's target or competes for the bus.",
  buses: I2C_BUSES,
  options: (f) => ({
    bitRate: f.withDefault(f.frequency(), '100kHz', 'The rate of SCL.'),
    transfers: f.required(
      f.list(transferField(f)),
      'In order, each with address, and any of write, read, expect, at, delay, contend and stop.',
    ),
  }),
  attach(context, site) {
    const { bitRate, transfers } = context.options;
    if (bitRate > HIGHEST_BIT_RATE) context.reject('bitRate', 'I2C goes up to 5MHz');
    const controller = addController(site);
    controller.period = SECOND / bitRate;
    const script = new ScriptedController(
      { scheduler: site.chip.scheduler, probe: site.probe, controller },
      transfers.map((transfer) => ({
        ...transfer,
        read: transfer.read ?? transfer.expect?.length ?? 0,
      })),
    );
    context.onFinish(() => script.reportUnfinished());
    return script;
  },
});
