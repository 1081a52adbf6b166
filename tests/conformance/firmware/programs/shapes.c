// Variables of every shape, and calls of every kind, for the debuggers and the profiler.
#include <stdbool.h>

#include "board.h"

enum Mode { OFF, SLOW, FAST };

struct Node {
  struct Node *next;
  short values[2][2];
  union {
    float gain;
    uint32_t raw;
  };
  unsigned ready : 1, level : 9;
  int trim : 4;
} last = {0, {{1, -2}, {3, 4}}, {0.1f}, 1, 300, -3}, first = {&last};

volatile enum Mode mode = SLOW;
volatile int total, ticks;
long long large = -9007199254740993;
bool done = true;
char title[16] = "shapes";

NOINLINE void add(int amount) {
  total += amount; // add
}

static inline __attribute__((always_inline)) void addTwice(int amount) {
  add(amount); // first add
  add(amount);
}

NOINLINE void count(void) {
  static volatile int calls;
  for (volatile int i = 1; i <= 3; i++) addTwice(i); // loop
  calls++;
}

NOINLINE void spin(int turns) { __asm volatile("1: subs %0, #1; bne 1b" : "+l"(turns)::"cc"); }

NOINLINE void brief(void) {
  spin(100000);
  BARRIER();
}

NOINLINE void lengthy(void) {
  spin(300000);
  BARRIER();
}

NOINLINE void tick(void) {
  spin(3200);
  ticks++; // tick
}

int main(void) {
  openUart();
  count(); // count
  UART(0) = 'x';
  setHandler(15, tick);
  brief();
  SYST_RVR = 96000 - 1;
  SYST_CSR = 7;
  lengthy(); // lengthy
  __asm volatile("cpsid i; wfi");
  spin(6400);
  __asm volatile("cpsie i; isb");
  SYST_CSR = 0;
  printf("total %d, mode %d\n", total, mode);
  return 0;
}
