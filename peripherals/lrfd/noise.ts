import type { Random } from '../../scheduler/random.js';
import type { Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import type { EnginePort } from './engine.js';
import { ENABLE, EVENT, FRONT_END, MODEM, PBE, SAMPLER } from './offsets.js';
import type { Units } from './units.js';

const COMMANDS = { stop: 1, receive: 3, calibrate: 4, stopSynthesiser: 5 } as const;
const MESSAGE = { done: 1, booted: 4 } as const;
/** An estimate. TI's settings give up on the synthesiser after 45 µs. */
const CALIBRATION = 25 * US;
const RECEIVER_IS_UP = 8;
/** The sampler counts words through the radio's memories, of which these are the last two. */
const [FIRST_WORD, WORDS_EACH] = [2048, 1024];
const SAMPLE_BITS = 30;

/** The front end as the CPU drives it directly, to sample the receiver's noise for a random seed. */
export class NoiseSource {
  private readonly calibration: Timer;

  constructor(
    private readonly port: EnginePort,
    private readonly units: Units,
    private readonly random: Random,
  ) {
    const { pbe, frontEnd, sampler } = units;
    this.calibration = port.scheduler.timer('radio calibration', () => this.finish());
    frontEnd.onWrite(ENABLE, () => {
      if (units.runs('frontEnd')) frontEnd.set(FRONT_END.MSGBOX, MESSAGE.booted);
    });
    pbe.compute(PBE.RFEMSGBOX, () => frontEnd.get(FRONT_END.MSGBOX));
    pbe.onWrite(PBE.RFEAPI, (command) => units.runs('frontEnd') && this.obey(command));
    sampler.onWrite(SAMPLER.TRIG, (bits) => bits & sampler.get(SAMPLER.CFG) & 1 && this.sample());
  }

  halt(): void {
    this.calibration.cancel();
  }

  private obey(command: number): void {
    const { modem } = this.units;
    if (command === COMMANDS.calibrate) return this.calibration.after(CALIBRATION);
    if (command === COMMANDS.receive) return modem.set(MODEM.RFECMDIN, RECEIVER_IS_UP);
    if (command !== COMMANDS.stop && command !== COMMANDS.stopSynthesiser)
      return this.port.probe.unmodelled(`command ${command} of the radio's front end`);
    modem.set(MODEM.RFECMDIN, 0);
    this.finish();
  }

  private finish(): void {
    this.units.frontEnd.set(FRONT_END.MSGBOX, MESSAGE.done);
    this.port.ring(EVENT.frontEndDone);
  }

  private sample(): void {
    const { sampler, modem, parts } = this.units;
    const isOn = modem.get(MODEM.RFECMDIN) === RECEIVER_IS_UP;
    for (let word = sampler.get(SAMPLER.START); word <= sampler.get(SAMPLER.STOP); word++) {
      const ram = [parts.pbeRam, parts.samplerRam][Math.floor((word - FIRST_WORD) / WORDS_EACH)];
      if (!ram) return this.port.probe.unmodelled("sampling into the radio's other memories");
      const sample = isOn ? this.random.below(2 ** SAMPLE_BITS) : 0;
      ram.view.setUint32(4 * (word % WORDS_EACH), sample, true);
    }
  }
}
