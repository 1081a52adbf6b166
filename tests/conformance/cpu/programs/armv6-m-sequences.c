// As sequences.c, for the registers that Armv6-M has.
#include <unistd.h>
#include "runtime.h"

uint32_t state[14];
uint32_t scratch[64];

extern void (*const sequences[])(void);

__attribute__((naked)) static void run(void (*sequence)(void)) {
  __asm(".syntax unified; push {r4-r7, lr}; mov r4, r8; mov r5, r9; mov r6, r10; mov r7, r11; push {r4-r7};"
        "mov lr, r0; ldr r0, =state + 32; ldm r0!, {r1-r6};"
        "mov r8, r1; mov r9, r2; mov r10, r3; mov r11, r4; mov r12, r5; msr apsr_nzcvq, r6;"
        "ldr r0, =state; ldm r0, {r0-r7};"
        "blx lr;"
        "mov lr, r0; ldr r0, =state + 4; stm r0!, {r1-r7};"
        "mov r1, r8; mov r2, r9; mov r3, r10; mov r4, r11; mov r5, r12; mrs r6, apsr; stm r0!, {r1-r6};"
        "ldr r0, =state; mov r1, lr; str r1, [r0];"
        "pop {r4-r7}; mov r8, r4; mov r9, r5; mov r10, r6; mov r11, r7; pop {r4-r7, pc}; .ltorg");
}

static uint32_t next(void) {
  static uint64_t seed = 1;
  return (seed = seed * 6364136223846793005ull + 1442695040888963407ull) >> 32;
}

int main(void) {
  for (int i = 0; i < 64; i++) scratch[i] = next();
  for (int n = 0; sequences[n]; n++) {
    for (int round = 0; round < ROUNDS; round++) {
      for (int i = 0; i < 13; i++) {
        const uint32_t awkward[] = {next(), next(), next() & 63, 1 << (next() & 31), 0, -1, 0x7FFFFFFF, 0x80000000};
        state[i] = awkward[next() & 7];
      }
      state[13] = next() & 0xF0000000;
      run(sequences[n]);

      char line[15 * 9], *end = line;
      uint32_t sum = 0;
      for (int i = 0; i < 64; i++) sum = sum * 31 + scratch[i];
      for (int i = 0; i < 15; i++) {
        for (int shift = 28; shift >= 0; shift -= 4) *end++ = "0123456789abcdef"[(i < 14 ? state[i] : sum) >> shift & 15];
        *end++ = i < 14 ? ' ' : '\n';
      }
      write(1, line, sizeof line);
    }
  }
  return 0;
}
