export { EXCEPTION, BASE } from '../kernel/api/chip.js';
export * from '../kernel/api/access.js';
export * from '../kernel/api/handlers.js';
export * from '../kernel/api/memory.js';
export * from '../kernel/api/tasks.js';
export { busy, createTimer, now, type Timer, usleep } from '../kernel/api/time.js';
