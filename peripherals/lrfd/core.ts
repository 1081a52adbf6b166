import type { Bus } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import type { Random } from '../../scheduler/random.js';
import type { RadioDescription } from '../description.js';
import type { Inspection } from '../devices/device.js';
import { advertise, CONNECTION, receiveRaw, scan, transmitRaw } from './bluetooth.js';
import { Engine, type EnginePort, type Operation } from './engine.js';
import { receive, startSynthesiser, stopSynthesiser, transmit } from './generic.js';
import { frequencyOf } from './modem.js';
import { NoiseSource } from './noise.js';
import { COMMAND, ENABLE, END, EVENT, INIT, type Part, PARTS, PBE } from './offsets.js';
import { Units } from './units.js';

const NO_SIGNAL_STRENGTH = 127;

const posting = (make: (engine: Engine) => Operation) => (engine: Engine) =>
  engine.post(make(engine));
const lacking = (feature: string) => (engine: Engine) => engine.refuse(feature);

/** By their number in the API register. Each of TI's microcodes has numbers of its own. */
const OPERATIONS: Readonly<Record<number, ((engine: Engine) => void) | undefined>> = {
  0x00: (engine) => (engine.port.ring(EVENT.pingResponse), engine.end(END.ok)),
  0x01: (engine) => engine.stop(),
  0x02: (engine) => engine.stopGracefully(),
  0x03: lacking(`${CONNECTION} as a peripheral, or channel sounding,`),
  0x04: lacking(`${CONNECTION} as a central`),
  0x05: posting(advertise),
  0x06: posting(scan),
  0x07: lacking(`initiating ${CONNECTION}`),
  0x08: posting(receiveRaw),
  0x09: posting(transmitRaw),
  0x10: posting(transmit),
  0x11: posting(receive),
  0x12: posting(startSynthesiser),
  0x13: stopSynthesiser,
  0x1c: lacking('IEEE 802.15.4'),
  0x1d: lacking('IEEE 802.15.4'),
};

export interface CorePort extends EnginePort {
  readonly bus: Bus;
  readonly base: number;
  readonly layout: RadioDescription;
  readonly random: Random;
}

/** All of the radio behind its doorbell. */
export class RadioCore {
  readonly engine: Engine;

  private readonly units: Units;
  private readonly noise: NoiseSource;
  private clocks = 0;

  constructor(private readonly port: CorePort) {
    const units = (this.units = new Units(port.base, port.layout));
    const engine = (this.engine = new Engine(port, units));
    this.noise = new NoiseSource(port, units, port.random);
    units.pbe.onWrite(INIT, (bits) => bits & 1 && this.restart());
    units.pbe.onWrite(ENABLE, () => this.restart());
    units.pbe.onWrite(PBE.API, (value) => this.obey(value & 0x1f));
    units.frontEnd.compute(port.layout.signalStrength, () =>
      engine.search ? port.antenna.strengthAt(engine.search) & 0xff : NO_SIGNAL_STRENGTH,
    );
  }

  /** A part is on the bus only while it has a clock. `clocks` has the bits of CLKCTL. */
  setClocks(clocks: number): void {
    const { bus } = this.port;
    for (const [part, { clock }] of Object.entries(PARTS)) {
      if ((((clocks ^ this.clocks) >> clock) & 1) === 0) continue;
      const memory = this.units.parts[part as Part];
      if ((clocks >> clock) & 1) bus.mapMemory(memory);
      else bus.unmapMemory(memory);
    }
    this.clocks = clocks;
    if (!((clocks >> PARTS.pbe.clock) & 1)) this.halt('its clock was turned off');
  }

  enterStandby(): void {
    this.halt('the chip entered standby');
    this.units.clearRegisters();
  }

  inspect(): Inspection {
    const { engine, units } = this;
    return {
      state: engine.state,
      operation: engine.operation?.name,
      frequency: engine.search?.frequency ?? frequencyOf(units, 'tx'),
      txFifo: units.tx.readable,
      rxFifo: units.rx.readable,
    };
  }

  private halt(cause: string): void {
    this.engine.halt(cause);
    this.noise.halt();
  }

  private restart(): void {
    const { engine, units } = this;
    engine.halt(engine.state === 'sending' ? 'its processor was reset' : undefined);
    if (units.runs('pbe')) units.set(COMMAND.MSGBOX, 1);
  }

  private obey(number: number): void {
    const { engine } = this;
    const operation = OPERATIONS[number] ?? lacking(`operation ${hex(number)} of the radio`);
    const isStop = number === 1 || number === 2;
    if (isStop || this.units.runs('pbe')) operation(engine);
    else engine.complain(`operation ${hex(number)} is lost: the PBE is off, or has no microcode`);
  }
}
