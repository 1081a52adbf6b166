import { FIFO_BYTES, formatPower, RADIO_REGISTERS } from '../../../peripherals/radio/registers.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { LRF_Config, RCL_CmdGenericTx } from './command.js';
import {
  RCL_BufferStateInUse,
  RCL_CommandStatus_Error_MissingTxBuffer,
  RCL_CommandStatus_Error_Param,
  RCL_CommandStatus_Error_Synth,
  RCL_CommandStatus_Error_TxBufferCorruption,
} from './constants.js';
import { RCL_COMMAND_FAILED, RCL_POWER_ROUNDED, RCL_POWER_UNAVAILABLE } from './diagnostics.js';
import { packetOf } from './tx-buffer.js';
import { findSetting, LEVEL, type PowerSetting } from './tx-power.js';

const { CMD, DATA, FORMAT, FREQ, ICLR, IMASK, PA, POWER, RATE, RIS, START, SYNC } = RADIO_REGISTERS;
const ALL_EVENTS = RIS.STARTED.mask | RIS.DONE.mask;

/** An `LRF_Config` with nothing left out. */
export interface Setup extends Required<Omit<LRF_Config, 'txPowerTable'>> {
  powers: readonly PowerSetting[];
}

/** Puts one command into the radio's registers. */
export class Transmitter {
  /** From `RCL_Command_setRawTxPower`. */
  rawPower: PowerSetting | undefined = undefined;
  synthesiserOn = false;

  private readonly probe: ReturnType<Kernel['probe']>;

  constructor(private readonly kernel: Kernel) {
    this.probe = kernel.probe('radio');
  }

  /** Reports why a command fails, and returns its status. */
  fail(status: number, message: string): number {
    this.probe.report(RCL_COMMAND_FAILED, message, String(status));
    return status;
  }

  /** Has the first buffer sent at `startTicks`. Returns an error status if it cannot be. */
  arm(cmd: RCL_CmdGenericTx, setup: Setup, startTicks: number): number | undefined {
    if (cmd.rfFrequency === 0 && !this.synthesiserOn) {
      const message = 'rfFrequency is 0 while the synthesiser is off; give a frequency';
      return this.fail(RCL_CommandStatus_Error_Synth, message);
    }
    const power = this.choosePower(setup.powers, cmd.txPower.rawValue);
    if (!power) return RCL_CommandStatus_Error_Param;
    const [buffer] = cmd.txBuffers;
    if (!buffer) {
      const message = 'txBuffers is empty; each command sends one buffer from RCL_TxBuffer_put';
      return this.fail(RCL_CommandStatus_Error_MissingTxBuffer, message);
    }
    const packet = packetOf(buffer);
    if (!packet || packet.length > FIFO_BYTES) {
      const message = `the first buffer holds no packet of up to ${FIFO_BYTES} bytes; set it up with RCL_TxBuffer_init, and write only to the array that this returns`;
      return this.fail(RCL_CommandStatus_Error_TxBufferCorruption, message);
    }

    const { preambleBytes, syncWordBytes, crcBytes } = setup;
    buffer.state = RCL_BufferStateInUse;
    if (cmd.rfFrequency !== 0) this.write(FREQ, cmd.rfFrequency);
    this.synthesiserOn = !cmd.config.fsOff;
    this.write(RATE, setup.bitRate);
    this.write(
      FORMAT,
      FORMAT.PREAMBLE.of(preambleBytes) | FORMAT.SYNC.of(syncWordBytes) | FORMAT.CRC.of(crcBytes),
    );
    this.write(SYNC, cmd.syncWord);
    this.write(POWER, power.level === LEVEL.raw ? POWER.RAW.mask : POWER.LEVEL.of(power.level));
    this.write(PA, PA.VALUE.of(power.value) | PA.TEMPCOEFF.of(power.tempCoeff));
    for (const byte of packet) this.write(DATA, byte);
    this.write(IMASK, ALL_EVENTS);
    this.write(START, startTicks);
    this.write(CMD, CMD.SEND.mask);
    return undefined;
  }

  abort(): void {
    this.write(CMD, CMD.ABORT.mask);
  }

  /** Reads and clears the bits of RIS. */
  takeEvents(): number {
    const events = this.kernel.read32(this.kernel.chip.base.radio + RIS.offset);
    this.write(ICLR, events);
    return events;
  }

  private choosePower(table: readonly PowerSetting[], level: number): PowerSetting | undefined {
    const setting = level === LEVEL.raw ? this.rawSetting(table) : findSetting(table, level);
    const special = level === LEVEL.min || level >= LEVEL.max;
    if (!setting) {
      this.probe.report(RCL_POWER_UNAVAILABLE, explainUnavailable(table, level), String(level));
    } else if (!special && setting.level !== level) {
      const message = `${formatPower(level)} is not in the power table; sending at ${formatPower(setting.level)}, the nearest entry below`;
      this.probe.report(RCL_POWER_ROUNDED, message, String(level));
    }
    return setting;
  }

  /** The output of a raw setting is known only if the table has the same one. */
  private rawSetting(table: readonly PowerSetting[]): PowerSetting | undefined {
    const raw = this.rawPower;
    const known = table.find(({ value }) => value !== 0 && value === raw?.value);
    return raw && { ...raw, level: known?.level ?? LEVEL.raw };
  }

  private write({ offset }: { offset: number }, value: number): void {
    this.kernel.write32(this.kernel.chip.base.radio + offset, value);
  }
}

function explainUnavailable(table: readonly PowerSetting[], level: number): string {
  if (level === LEVEL.raw) return 'raw power is not set; call RCL_Command_setRawTxPower first';
  if (level === LEVEL.none) return 'txPower is LRF_TxPower_None; give a power';
  if (table.length === 0) return 'the power table is empty; give RCL_open one with entries';
  return `${formatPower(level)} is below the power table, which starts at ${formatPower(table[0].level)}; request at least that, or LRF_TxPower_Use_Min`;
}
