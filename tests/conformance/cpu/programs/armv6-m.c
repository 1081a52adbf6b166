// What sets Armv6-M apart: which instructions and accesses fault, and which registers are missing.
#include "runtime.h"

static volatile uint32_t faults, returnCode, order;
static uint16_t code[4] __attribute__((aligned(4)));
static uint32_t data[4];

// Goes on at the return from the code under test.
void skip(uint32_t *frame, uint32_t lr) {
  faults++;
  returnCode = lr;
  frame[6] = (uint32_t)&code[2];
}

__attribute__((naked)) static void hardFault(void) { __asm("mov r0, sp; mov r1, lr; ldr r2, =skip; bx r2"); }

static int faultsAt(uint16_t first, uint16_t second, void *address) {
  uint32_t before = faults;
  code[0] = first, code[1] = second, code[2] = 0x4770;
  BARRIER();
  ((void (*)(void *, int))((uint32_t)code | 1))(address, 1);
  return faults - before;
}

static void first(void) {
  order = order * 16 + 1;
  ISPR = 2;
  BARRIER();
  order = order * 16 + 3;
}
static void second(void) { order = order * 16 + 2; }
static void call(void) { order = GET(ipsr); }

int main(void) {
  setHandler(3, hardFault);
  // LDR, STR, LDRH, STRH, LDRB, LDM and STM
  const uint16_t accesses[] = {0x6801, 0x6001, 0x8801, 0x8001, 0x7801, 0xC802, 0xC002};
  for (int i = 0; i < 7; i++) {
    for (int offset = 0; offset < 4; offset++) printf("%d", faultsAt(accesses[i], 0xBF00, (char *)data + offset));
    printf(" ");
  }
  // UDF, and the hints that do not sleep. QEMU 7.2 runs CBZ and IT, which Armv6-M does not have.
  const uint16_t narrow[] = {0xDE00, 0xBF00, 0xBF10, 0xBF40};
  for (int i = 0; i < 4; i++) printf("%d", faultsAt(narrow[i], 0xBF00, data));
  printf(" %lx\n", returnCode);

  // Every first halfword, with second ones that make neither BL nor MSR nor MRS.
  uint32_t seed = 1;
  for (uint32_t top = 0xE800; top <= 0xFFFF; top++) {
    uint32_t low = (seed = seed * 1664525 + 1013904223) >> 16;
    if (top >> 11 == 0x1E && ((low & 0xD000) == 0xD000 || (top >> 7 == 0x1E7 && (low & 0xD000) == 0x8000))) continue;
    if (!faultsAt(top, low, data)) printf("%lx %lx runs\n", top, low);
  }
  for (int option = 0x0F; option < 0x80; option += 0x10) printf("%d", faultsAt(0xF3BF, 0x8F00 | option, data));
  printf(" %lu faults\n", faults);

  // MSR and then MRS of BASEPRI and FAULTMASK, which the assembler would refuse.
  uint32_t basepri, faultmask, apsr;
  __asm volatile("mov r0, #0xC1; .inst.w 0xF3808811; .inst.w 0xF3EF8011; mov %0, r0" : "=r"(basepri)::"r0", "cc");
  __asm volatile("mov r0, #1; .inst.w 0xF3808813; .inst.w 0xF3EF8013; mov %0, r0" : "=r"(faultmask)::"r0", "cc");
  __asm volatile("msr apsr_nzcvq, %1; mrs %0, apsr" : "=r"(apsr) : "r"(0xF0000000) : "cc");
  printf("%lx %lx %lx %lx\n", basepri, faultmask, apsr, CCR);

  // Only the top two bits of a priority count.
  setHandler(16, first), setHandler(17, second), setHandler(11, call);
  ISER = 3;
  const uint32_t priorities[] = {0x4080, 0x80B0, 0xC040};
  for (int i = 0; i < 3; i++) {
    REG(0xE000E400) = priorities[i];
    order = 0, ISPR = 1;
    BARRIER();
    printf("%lx %lx\n", REG(0xE000E400), order);
  }
  __asm volatile("svc 0" ::: "memory");
  printf("%lu\n", order);
  return 0;
}
