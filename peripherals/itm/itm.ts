import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { ITM_REGISTERS, STIMULUS_PORTS } from './registers.js';
import type { TraceViewer } from './viewer.js';

const { TCR } = ITM_REGISTERS;
const [READY, DISABLED] = [1, 2];

/** What the ITM knows of the core. A guest has no such states. */
export interface TracedCore {
  /** DEMCR.TRCENA */
  readonly traceEnabled: boolean;
  readonly privileged: boolean;
}

/** The instrumentation trace macrocell. Its packets take no time, so it is always ready. */
export class Itm {
  readonly registers: RegisterFile<typeof ITM_REGISTERS>;
  core: TracedCore = { traceEnabled: true, privileged: true };

  /** Until software sets the ITM up itself, a probe is taken to have turned tracing on. */
  private setUpByProbe = true;

  constructor(
    probe: Probe,
    private readonly viewer: TraceViewer,
  ) {
    const hooks: Record<string, RegisterHooks> = {
      TCR: { write: () => (this.setUpByProbe = false) },
    };
    for (let port = 0; port < STIMULUS_PORTS; port++) {
      hooks[`STIM${port}`] = {
        value: () => (this.takes(port) ? READY : DISABLED),
        write: (value, _, lanes) => {
          if (this.takes(port)) viewer.stimulus(port, value, 4 - Math.clz32(lanes) / 8);
        },
      };
    }
    this.registers = new RegisterFile(ITM_REGISTERS, probe, hooks);
  }

  /** Passes on what the DWT has seen. */
  forward(line: string): void {
    if (this.enabled && this.registers.cells.TCR.has(TCR.TXENA)) this.viewer.printLine(line);
  }

  reset(): void {
    this.setUpByProbe = true;
  }

  private get enabled(): boolean {
    return (
      this.registers.cells.TCR.has(TCR.ITMENA) && (this.setUpByProbe || this.core.traceEnabled)
    );
  }

  private takes(port: number): boolean {
    const { TER, TPR } = this.registers.cells;
    const allowed = this.core.privileged || ((TPR.value >> (port >> 3)) & 1) === 0;
    return this.enabled && allowed && ((TER.value >>> port) & 1) !== 0;
  }
}
