export * from './shared/host-tools.js';
export { createSimulation, simulate } from './shared/services.js';
