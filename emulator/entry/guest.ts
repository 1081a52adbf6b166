export { EXCEPTION, BASE } from '../../peripherals/chips/cc2745r10.js';
export * from '../kernel/api/access.js';
export * from '../kernel/api/handlers.js';
export * from '../kernel/api/memory.js';
export * from '../kernel/api/tasks.js';
export { busy, createTimer, now, type Timer, usleep } from '../kernel/api/time.js';
