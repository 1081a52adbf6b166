import { jacobi } from './jacobi.js';
import { BadCommand, UnmodelledCommand, type Job } from './job.js';
import * as matrices from './matrices.js';
import { FFT_STEP, OPCODE, SLOT, triangleSize } from './registers.js';
import * as vectors from './vectors.js';

/** Cycles at 96 MHz. TI documents none, so all of these are estimates. */
export const CYCLES = {
  /** Decoding a command and filling the pipeline. */
  command: 40,
  /** A pipelined product, sum or move. */
  element: 1,
  /** Emptying the pipeline at the end of an inner product. */
  drain: 8,
  /** A conversion to or from polar form. */
  polar: 4,
  butterfly: 4,
  comparison: 2,
  /** The division or square roots for a pivot or a rotation. */
  pivot: 80,
} as const;

export interface Command {
  readonly name: string;
  /** Takes CMDPAR0 to CMDPAR5, and returns the cycles that it needs beyond `CYCLES.command`. */
  run(job: Job, parameters: readonly number[]): number;
}

/** A sum or product whose second operand is a vector, or a scalar if its stride is 0. */
function elementWise(name: string, operate: typeof vectors.sum): Command {
  return {
    name,
    run(job, [n, variant, a, b, result, stride]) {
      job.write(result, operate(job.read(a, n), job.read(b, stride ? n : 1), variant !== 0));
      return n * CYCLES.element;
    },
  };
}

function innerProducts(count: number, length: number): number {
  return count * (length * CYCLES.element + CYCLES.drain);
}

function triangleProduct(name: string, hermitian: boolean): Command {
  return {
    name,
    run(job, [n, , a, b, result]) {
      const whole = (offset: number): Float32Array =>
        matrices.unpack(job.read(offset, triangleSize(n)), n, hermitian);
      const product = matrices.matrixProduct(whole(a), whole(b), n);
      const upper = matrices.pack(n, (row, col) => matrices.elementOf(product, n, row, col));
      job.write(result, upper);
      return innerProducts(triangleSize(n), n);
    },
  };
}

export const COMMANDS: Readonly<Record<number, Command | undefined>> = {
  [OPCODE.nop]: { name: 'no-op', run: () => 0 },
  [OPCODE.configure]: {
    name: 'configuration',
    run(_job, [interleaved]) {
      if (interleaved) throw new UnmodelledCommand('interleaved mode');
      return 0;
    },
  },
  [OPCODE.dotProduct]: {
    name: 'dot product',
    run(job, [n, conjugate, a, b, result]) {
      job.replace(result, vectors.dotProduct(job.read(a, n), job.read(b, n), conjugate !== 0));
      return innerProducts(1, n);
    },
  },
  [OPCODE.vectorProduct]: elementWise('element-wise product', vectors.product),
  [OPCODE.vectorSum]: elementWise('element-wise sum', vectors.sum),
  [OPCODE.matrixProduct]: {
    name: 'matrix product',
    run(job, [rows, inner, a, b, result, cols]) {
      job.requireRoom(result, rows * cols);
      const [left, right] = [job.read(a, rows * inner), job.read(b, inner * cols)];
      job.write(result, matrices.matrixProduct(left, right, rows));
      return innerProducts(rows * cols, inner);
    },
  },
  [OPCODE.unitCircle]: {
    name: 'unit circle',
    run(job, [n, step, phase, conjugate, result]) {
      job.write(result, vectors.unitCircle(n, step, phase, conjugate !== 0));
      return n * CYCLES.element;
    },
  },
  [OPCODE.hermitianProduct]: triangleProduct('Hermitian product', true),
  [OPCODE.symmetricProduct]: triangleProduct('symmetric product', false),
  [OPCODE.matrixSum]: {
    name: 'matrix sum',
    run(job, [rows, cols, a, b, result]) {
      job.write(result, vectors.sum(job.read(a, rows * cols), job.read(b, rows * cols), false));
      return rows * cols * CYCLES.element;
    },
  },
  [OPCODE.toPolar]: {
    name: 'conversion to polar',
    run(job, [n, , a, , result]) {
      job.write(result, vectors.toPolar(job.read(a, n)));
      return n * CYCLES.polar;
    },
  },
  [OPCODE.toCartesian]: {
    name: 'conversion to Cartesian',
    run(job, [n, , a, temp, result]) {
      const polar = job.read(a, n);
      const phasors = vectors.mapElements(polar, (_radius, angle) => vectors.phasor(angle));
      const scaled = phasors.map((part, i) => part * polar[i & ~1]);
      job.write(temp, phasors);
      job.write(result, scaled);
      return n * (CYCLES.polar + CYCLES.element);
    },
  },
  [OPCODE.covariance]: {
    name: 'covariance',
    run(job, [n, order, a, result, forwardBackward]) {
      if (order > n) throw new BadCommand(`${n} samples cannot fill a window of ${order}`);
      job.requireRoom(result, triangleSize(order));
      job.write(result, matrices.covariance(job.read(a, n), order, forwardBackward !== 0));
      return innerProducts(triangleSize(order), n - order + (forwardBackward ? 3 : 1));
    },
  },
  [OPCODE.eigen]: {
    name: 'eigendecomposition',
    run(job, [n, maxSweeps, a, , result]) {
      job.requireRoom(result, n * n);
      const found = jacobi(job.read(a, triangleSize(n)), n, {
        sweeps: maxSweeps,
        stopSum: job.setting(SLOT.stopSum),
        negligible: job.setting(SLOT.negligible),
      });
      job.write(result, found.vectors);
      job.replace(a, found.values);
      const elements = 2 * n * n + found.sweeps * triangleSize(n) + found.rotations * 8 * n;
      return elements * CYCLES.element + found.rotations * CYCLES.pivot;
    },
  },
  [OPCODE.realComplex]: {
    name: 'conversion between real and complex',
    run(job, [n, a, b, conversion, result]) {
      const convert = vectors.CONVERSIONS.at(conversion);
      if (!convert) throw new BadCommand(`there is no conversion ${conversion}`);
      const first = job.read(a, n);
      const second = conversion < 2 ? job.read(b, n) : first;
      const converted = vectors.mapElements(first, (re, im, i) => convert(re, im, second[2 * i]));
      job.write(result, converted);
      return n * CYCLES.element;
    },
  },
  [OPCODE.squaredNorm]: {
    name: 'norm',
    run(job, [rows, cols, a, result]) {
      const matrix = job.read(a, rows * cols);
      job.replace(result, vectors.dotProduct(matrix, matrix, true));
      return innerProducts(1, rows * cols);
    },
  },
  [OPCODE.fft]: {
    name: 'FFT',
    run(job, [n, step, a]) {
      if (n === 0 || n & (n - 1)) throw new BadCommand(`its size, ${n}, is not a power of two`);
      if (step > FFT_STEP.inverse) throw new BadCommand(`there is no step ${step}`);
      if (step === FFT_STEP.configure) return 0;
      job.replace(a, vectors.fft(job.read(a, n), step === FFT_STEP.inverse));
      return (n / 2) * Math.log2(n) * CYCLES.butterfly;
    },
  },
  [OPCODE.sort]: {
    name: 'sort',
    run(job, [n, descending, a]) {
      job.replace(a, vectors.sortByRealPart(job.read(a, n), descending !== 0));
      return triangleSize(n - 1) * CYCLES.comparison;
    },
  },
  [OPCODE.gaussJordan]: {
    name: 'Gauss-Jordan elimination',
    run(job, [rows, cols, a]) {
      const threshold = job.setting(SLOT.threshold);
      job.replace(a, matrices.gaussJordan(job.read(a, rows * cols), rows, threshold));
      return Math.min(rows, cols) * (CYCLES.pivot + innerProducts(rows, cols));
    },
  },
  [OPCODE.lowerTriangle]: {
    name: 'lower triangle',
    run(job, [n, a, result]) {
      job.write(result, matrices.lowerTriangle(job.read(a, triangleSize(n)), n));
      return triangleSize(n) * CYCLES.element;
    },
  },
  [OPCODE.maxMin]: {
    name: 'maximum or minimum',
    run(job, [n, a, scalar, maximum, result]) {
      const [limit] = job.read(scalar, 1);
      const choose = maximum ? Math.max : Math.min;
      const limited = vectors.mapElements(job.read(a, n), (re) => [choose(re, limit), 0]);
      job.write(result, limited);
      return n * CYCLES.comparison;
    },
  },
};
