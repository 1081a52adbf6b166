import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { alloc, BASE, createTask, now, read32, usleep, write32 } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { codesOf, runGuest } from '../../../support/run.js';
import { inRam, inSequence, vectorOf, zeros } from './support.js';

const floatAt = (address) => new Float32Array(Uint32Array.of(read32(address)).buffer)[0];
const ramContents = (size) => [...ti.VCELPF3_memory(0, size)];
const square = (n) => ({ data: new Float32Array(2 * n * n), rows: n, cols: n });

async function timed(call) {
  const start = now();
  await call();
  return now() - start;
}

describe('VCE driver', () => {
  it('says so when an argument is left out', async () => {
    const guest = () => Reflect.apply(ti.VCELPF3_vectorMult, null, [zeros(1), zeros(1), zeros(1)]);
    expect((await simulate({ guest })).reason).to.contain(
      'VCELPF3_vectorMult takes 4 arguments, but got 3',
    );
  });

  describe('memory', () => {
    it('copies inputs to the start of its RAM and puts the result after them', () =>
      inSequence(async () => {
        ti.VCELPF3_memory(0, 4).fill(9);
        await ti.VCELPF3_vectorSum(vectorOf(1, 2), vectorOf(10, 20), zeros(1));
        expect(ramContents(4)).to.eql([1, 2, 10, 20, 11, 22, 9, 9]);
      }));

    it('loads a vector that is passed twice only once', () =>
      inSequence(async () => {
        const vec = vectorOf(1, 2);
        await ti.VCELPF3_vectorSum(vec, vec, zeros(1));
        expect(ramContents(3)).to.eql([1, 2, 2, 4, 0, 0]);
      }));

    it('shows the same data in both windows', () =>
      inSequence(() => {
        const pointer = ti.VCELPF3_loadArgMirrored(1, 5, Float32Array.of(1.5, -2));
        expect(+pointer!).to.equal(ti.VCELPF3_MEM_BASE + 40);
        expect([floatAt(BASE.vceRam0 + 40), floatAt(BASE.vceRam1 + 44)]).to.eql([1.5, -2]);
        write32(BASE.vceRam1 + 40, 0x4040_0000);
        expect([...pointer!]).to.eql([3, -2]);
      }));

    it('touches nothing else in scratchpad mode, and is faster there', () =>
      inSequence(async () => {
        ti.VCELPF3_memory(0, 300).fill(7);
        const inside = await timed(() =>
          ti.VCELPF3_vectorSum(inRam(100, 100), inRam(200, 100), inRam(300, 100)),
        );
        expect(new Set(ramContents(300))).to.eql(new Set([7]));
        const copying = await timed(() => ti.VCELPF3_vectorSum(zeros(100), zeros(100), zeros(100)));
        expect(copying).to.be.above(5 * inside);
      }));

    it('takes addresses, allocated arrays, plain arrays and structs as pointers', () =>
      inSequence(async () => {
        const allocated = alloc(2, Float32Array);
        const a = { data: [1, 2], size: 1 };
        await ti.VCELPF3_dotProduct(a, a, true, allocated.address);
        expect([...allocated]).to.eql([5, 0]);
        await ti.VCELPF3_vectorSum({ data: allocated, size: 1 }, a, {
          data: ti.VCELPF3_MEM_BASE + 80,
        });
        const result = zeros(1);
        await ti.VCELPF3_matrixNorm({ data: BASE.vceRam1 + 80, rows: 1, cols: 1 }, result);
        expect(result.data[0]).to.be.closeTo(Math.hypot(6, 2), 1e-6);
      }));

    it('lets a dot product land on its own input', async () => {
      const result = await inSequence(async () => {
        const vec = inRam(0, 2);
        await ti.VCELPF3_vectorMult(vectorOf(1, 0, 2, 0), vectorOf(3, 0, 2, 0), false, vec);
        await ti.VCELPF3_dotProduct(vec, vec, false, ti.VCELPF3_MEM_BASE);
        expect(ramContents(1)).to.eql([25, 0]);
      });
      expect(codesOf(result)).to.eql([]);
    });

    it('packs the upper triangle of a matrix column by column', () =>
      inSequence(() => {
        const data = Float32Array.from(
          [11, 21, 31, 12, 22, 32, 13, 23, 33].flatMap((x) => [x, -x]),
        );
        const packed = ti.VCELPF3_loadTriangular({ data, rows: 3, cols: 3 }, 10);
        expect([...packed!]).to.eql([11, 12, 22, 13, 23, 33].flatMap((x) => [x, -x]));
        expect(packed!.address).to.equal(ti.VCELPF3_MEM_BASE + 80);
      }));

    it('prepares inputs one after the other, and counts them', () =>
      inSequence(() => {
        const [a, b, mat] = [vectorOf(1, 2), vectorOf(3, 4, 5, 6), square(3)];
        expect(ti.VCELPF3_prepareVectors(a, b)).to.equal(3);
        expect(ti.VCELPF3_prepareVectors(inRam(50, 4), inRam(60, 4))).to.equal(8);
        expect(ramContents(3)).to.eql([1, 2, 3, 4, 5, 6]);
        expect(ti.VCELPF3_prepareVectors(b, b)).to.equal(2);
        expect(ti.VCELPF3_prepareMatrices(mat, mat)).to.equal(9);
        expect(ti.VCELPF3_prepareMatrices(mat, square(2))).to.equal(13);
        expect(ti.VCELPF3_prepareResult(2, 3, b.data)).to.equal(ti.VCELPF3_STATUS_SUCCESS);
        expect(ti.VCELPF3_prepareResult(2, 1023, b.data)).to.equal(ti.VCELPF3_STATUS_ERROR);
      }));
  });

  describe('eigendecomposition', () => {
    /** What is left above the diagonal of a 3 × 3 matrix whose three elements there sum to 6. */
    async function residue(maxIter, threshold) {
      const mat = { data: Float32Array.of(4, 0, 1, 0, 2, 0, 0, 2, 3, 0, 7, 0), size: 3 };
      await ti.VCELPF3_jacobiEVD(mat, maxIter, threshold, zeros(15));
      return [2, 6, 8].reduce((sum, at) => sum + Math.hypot(mat.data[at], mat.data[at + 1]), 0);
    }

    it("lays its result out by the result's size, however long the array is", () =>
      inSequence(async () => {
        const decompose = async (size, floats) => {
          const result = { data: new Float32Array(floats), size };
          const mat = { data: Float32Array.of(5, 0, 0, 0, 2, 0), size: 2 };
          const status = await ti.VCELPF3_jacobiEVD(mat, 3, 0, result);
          return (
            status || [...result.data.subarray(0, 2 * result.size)].filter((_, at) => at % 2 === 0)
          );
        };
        expect(await decompose(4, 40)).to.eql([1, 0, 0, 1]);
        expect(await decompose(7, 40)).to.eql([5, 0, 2, 1, 0, 0, 1]);
        expect(await decompose(7, 8)).to.equal(ti.VCELPF3_STATUS_ERROR);
      }));

    it('makes at most maxIter sweeps', () =>
      inSequence(async () => {
        expect(await residue(0, 0)).to.equal(6);
        expect(await residue(1, 0)).to.be.within(0.01, 3);
        expect(await residue(65535, 0)).to.be.below(1e-6);
      }));

    it('stops once the off-diagonal sum of both sides is below the threshold', () =>
      inSequence(async () => {
        expect(await residue(20, 12.1)).to.equal(6);
        expect(await residue(20, 11.9)).to.equal(await residue(1, 0));
      }));

    it('gives only the eigenvectors to a result with no room for both', () =>
      inSequence(async () => {
        const [mat, result] = [{ data: Float32Array.of(1, 0, 0, 0, 2, 0), size: 2 }, zeros(4)];
        await ti.VCELPF3_jacobiEVD(mat, 3, 0, 1e-8, result);
        expect([...mat.data]).to.eql([2, 0, 0, -0, 1, 0]);
        expect([...result.data]).to.eql([0, 0, 1, 0, 1, 0, 0, 0]);
      }));
  });

  describe('errors', () => {
    const cases = {
      'vectors of different sizes': () =>
        ti.VCELPF3_dotProduct(zeros(2), zeros(3), false, zeros(1)),
      'a result of another size': () => ti.VCELPF3_vectorSum(zeros(2), zeros(2), zeros(3)),
      'matrices that cannot be multiplied': () =>
        ti.VCELPF3_matrixMult(square(2), square(3), square(3)),
      'matrices that cannot be added': () =>
        ti.VCELPF3_matrixSum(square(2), { ...square(2), rows: 4, cols: 1 }, square(2)),
      'an FFT size that is no power of two': () =>
        ti.VCELPF3_computeFFT(zeros(12), false, zeros(12)),
      'an empty vector': () => ti.VCELPF3_computeFFT(zeros(0), false, zeros(0)),
      'a window longer than the signal': () =>
        ti.VCELPF3_covMatrixSpatialSmoothing(zeros(2), 3, false, { data: zeros(6).data }),
      'operands that do not fit together': () =>
        ti.VCELPF3_vectorSum(zeros(342), zeros(342), zeros(342)),
      'an operand that runs off the end of the RAM': () =>
        ti.VCELPF3_unitCircle(8, 1, 0, false, { data: ti.VCELPF3_MEM_BASE + 8 * 1020 }),
      'a pointer between two elements': () =>
        ti.VCELPF3_unitCircle(1, 1, 0, false, { data: ti.VCELPF3_MEM_BASE + 4 }),
      'an array shorter than its size': () =>
        ti.VCELPF3_sortVector({ data: new Float32Array(4), size: 4 }, zeros(4)),
      'a scalar passed by value': () => ti.VCELPF3_matrixScalarMult(square(2), 2, square(2)),
      'a temp outside the RAM in scratchpad mode': () =>
        ti.VCELPF3_polarToCartesianVector(inRam(0, 2), zeros(2).data, inRam(2, 2)),
    };
    for (const [name, call] of Object.entries(cases)) {
      it(`returns the error status for ${name}`, async () => {
        const result = await inSequence(async () =>
          expect(await call()).to.equal(ti.VCELPF3_STATUS_ERROR),
        );
        expect(codesOf(result)).to.eql(['vce-refused']);
      });
    }

    it('loads nothing beyond the end of the RAM', () =>
      inSequence(() => expect(ti.VCELPF3_loadArgMirrored(2, 1023, zeros(2).data)).to.equal(null)));
  });

  describe('diagnostics', () => {
    const cases = [
      [
        'vce-overlap',
        'a result that overlaps an input',
        () => ti.VCELPF3_vectorSum(inRam(0, 4), inRam(4, 4), inRam(7, 4)),
      ],
      [
        'vce-overlap',
        'eigenvectors on top of the matrix',
        () => ti.VCELPF3_jacobiEVD({ data: ti.VCELPF3_MEM_BASE, size: 3 }, 3, 0, inRam(5, 9)),
      ],
      [
        'vce-reserved',
        'a result in the top 50 elements',
        () => ti.VCELPF3_unitCircle(5, 1, 0, false, inRam(970, 5)),
      ],
      [
        'vce-reserved',
        'copies that reach the top 50 elements',
        () => ti.VCELPF3_vectorSum(zeros(325), zeros(325), zeros(325)),
      ],
      [
        'vce-load-reserved',
        'a load into the top 50 elements',
        () => ti.VCELPF3_loadArgMirrored(1, 974, zeros(1)),
      ],
      [
        'vce-input-overwritten',
        'an input that the copy of another destroys',
        () => ti.VCELPF3_vectorSum(zeros(4), inRam(2, 4), zeros(4)),
      ],
    ] as const;
    for (const [code, name, call] of cases) {
      it(`names ${name}`, async () => {
        const result = await inSequence(call);
        expect([...new Set(codesOf(result))]).to.eql([code]);
        expect(result.diagnostics[0].location).to.include('driver.test.ts');
      });
    }

    it('names an operation outside a sequence, and still completes it', async () => {
      const result = await runGuest(async () => {
        ti.APULPF3_init();
        expect(await ti.APULPF3_sortVector(zeros(900), zeros(900))).to.equal(
          ti.APULPF3_STATUS_SUCCESS,
        );
      });
      expect(codesOf(result)).to.eql(['vce-outside-sequence']);
      expect(result.diagnostics[0].message).to.include('APULPF3_sortVector');
    });

    it('names a stop with no start', async () => {
      const result = await inSequence(() => ti.VCELPF3_stopOperationSequence());
      expect(codesOf(result)).to.eql(['vce-outside-sequence']);
    });

    it('fails an operation before init', async () => {
      const result = await runGuest(async () => {
        expect(await ti.VCELPF3_sortVector(zeros(1), zeros(1))).to.equal(ti.VCELPF3_STATUS_ERROR);
      });
      expect(codesOf(result)).to.eql(['driver-not-initialised']);
    });

    it('names a missing await', async () => {
      const result = await simulate({
        async guest() {
          ti.VCELPF3_init();
          await ti.VCELPF3_startOperationSequence();
          void ti.VCELPF3_computeFFT(zeros(4), false, zeros(4));
          ti.VCELPF3_stopOperationSequence();
        },
      });
      expect(codesOf(result)).to.eql(['missing-await']);
    });
  });

  describe('sequences', () => {
    it('makes a second task wait, under either prefix', async () => {
      const order: string[] = [];
      await runGuest(async () => {
        ti.VCELPF3_init();
        await ti.VCELPF3_startOperationSequence();
        const rival = createTask(
          async () => {
            await ti.APULPF3_startOperationSequence();
            order.push('rival');
            ti.APULPF3_stopOperationSequence();
          },
          { priority: 5 },
        );
        await usleep(1000);
        order.push('owner');
        ti.VCELPF3_stopOperationSequence();
        await rival.join();
      });
      expect(order).to.eql(['owner', 'rival']);
    });

    it('turns away a task that barges in on an operation', async () => {
      let status;
      const result = await inSequence(async () => {
        createTask(async () => (status = await ti.VCELPF3_sortVector(zeros(1), zeros(1))));
        await ti.VCELPF3_sortVector(zeros(100), zeros(100));
      });
      expect(status).to.equal(ti.VCELPF3_STATUS_RESOURCE_UNAVAILABLE);
      expect(codesOf(result)).to.eql(['vce-outside-sequence']);
    });

    it('keeps the chip out of standby until the sequence ends', async () => {
      let ended = 0;
      const simulation = await createSimulation({
        async guest() {
          ti.VCELPF3_init();
          await ti.VCELPF3_startOperationSequence();
          await ti.VCELPF3_sortVector(zeros(4), zeros(4));
          await usleep(10_000);
          ti.VCELPF3_stopOperationSequence();
          ended = now();
          await usleep(10_000);
        },
      });
      const entries: number[] = [];
      simulation.on('power', ({ state, time }) => state === 'standby' && entries.push(time));
      await simulation.run();
      expect(entries[0]).to.be.within(ended, ended + 100_000);
    });
  });
});
