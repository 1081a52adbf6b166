// A single-precision FIR filter over noise.
#include <stdint.h>
#include <stdio.h>

enum { TAPS = 64, BLOCK = 1024 };
float taps[TAPS], input[BLOCK + TAPS], output[BLOCK];

int main(void) {
  uint32_t seed = 1;
  float total = 0;
  for (int i = 0; i < TAPS; i++) taps[i] = 1.0f / (i + 3);
  for (int block = 0; block < 2000; block++) {
    for (int i = 0; i < BLOCK + TAPS; i++) input[i] = (int32_t)(seed = seed * 1664525 + 1013904223) * 1e-9f;
    for (int i = 0; i < BLOCK; i++) {
      float sum = 0;
      for (int tap = 0; tap < TAPS; tap++) sum += taps[tap] * input[i + tap];
      output[i] = sum;
    }
    total += output[block % BLOCK];
  }
  printf("%.6f\n", total);
}
