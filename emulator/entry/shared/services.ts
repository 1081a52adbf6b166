import { boardPins } from '../../drivers/gpio/board-pins.js';
import type { RunResult } from '../../run/result.js';
import type { Services } from '../../run/session.js';
import {
  openSimulation,
  type Scenario,
  type Simulation,
  type SimulationOptions,
} from '../../run/simulation.js';
import { OBSERVERS } from './observers.js';

/** @internal What every way in hands to a run. */
export const SERVICES: Services = {
  entryPoints: {
    tickwire: async () => ({ ...(await import('./host-tools.js')), createSimulation, simulate }),
    'tickwire/guest': () => import('../guest.js'),
    'tickwire/ti/drivers': async (chip) => ({
      ...(await import('../ti-drivers.js')),
      ...(chip && boardPins(chip)),
    }),
    'tickwire/ti/pdk': () => import('../ti-pdk.js'),
    'tickwire/ti/mcuplus': () => import('../ti-mcuplus.js'),
    'tickwire/baseplatform': () => import('../baseplatform.js'),
  },
  observers: OBSERVERS,
};

/** Builds a simulation from a scenario object, or from a scenario, guest or firmware file. */
export function createSimulation(
  scenario: Scenario | string,
  options: SimulationOptions = {},
): Promise<Simulation> {
  return openSimulation(scenario, options, SERVICES);
}

/** Builds a simulation and runs it to its end. */
export async function simulate(
  scenario: Scenario | string,
  options?: SimulationOptions,
): Promise<RunResult> {
  return (await createSimulation(scenario, options)).run();
}
