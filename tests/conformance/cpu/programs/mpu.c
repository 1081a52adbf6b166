#include "runtime.h"

#define MMFAR REG(0xE000ED34)
#define MPU_CTRL REG(0xE000ED94)
#define MPU_RNR REG(0xE000ED98)
#define MPU_RBAR(alias) REG(0xE000ED9C + 8 * (alias))
#define MPU_RLAR(alias) REG(0xE000EDA0 + 8 * (alias))

enum { XN = 1, ANY_CODE = 2, READ_ONLY = 4 };
enum { ON = 1, DEFAULT_MAP = 4 };

// The linker's data ends well below this area, and the stack stays above it.
#define AREA 0x20005000
static volatile uint32_t status, address, exception;

static __attribute__((naked)) void load(uint32_t at) { __asm("ldr r0, [r0]; bx lr"); }
static __attribute__((naked)) void store(uint32_t at) { __asm("str r1, [r0]; bx lr"); }
static __attribute__((naked)) void storeForUser(uint32_t at) { __asm("strt r1, [r0]; bx lr"); }
static __attribute__((naked)) void jump(uint32_t at) { __asm("adds r0, #1; bx r0"); }

// Notes the fault, and returns to the caller of the function that faulted.
static __attribute__((used)) void noteFault(uint32_t *frame) {
  status = CFSR;
  address = status & 0x80 ? MMFAR : 0;
  exception = GET(ipsr);
  CFSR = status;
  frame[6] = frame[5] & ~1;
}
static __attribute__((naked)) void fault(void) { __asm("mov r0, sp; b noteFault"); }
static void regainPrivilege(void) { SET(control, GET(control) & ~1); }

static void region(int n, uint32_t first, uint32_t last, int rights) {
  MPU_RNR = n & ~3;
  MPU_RBAR(n & 3) = first | rights;
  MPU_RLAR(n & 3) = (last & ~31) | 1;
  BARRIER();
}

// Often enough for the access to be compiled.
static void attempt(void (*access)(uint32_t), uint32_t at, int privileged) {
  int faults = 0;
  for (int i = 0; i < 40; i++) {
    status = address = exception = 0;
    if (!privileged) SET(control, GET(control) | 1);
    access(at);
    __asm volatile("svc 0" ::: "memory");
    faults += status != 0;
  }
  printf(" %d:%lx@%lx/%lx", faults, status, address, exception);
}

static void attemptAll(const char *title, uint32_t at) {
  printf("%s", title);
  for (int privileged = 1; privileged >= 0; privileged--) {
    attempt(load, at, privileged);
    attempt(store, at + 4, privileged);
    attempt(storeForUser, at + 4, privileged);
    attempt(jump, at, privileged);
  }
  printf("\n");
}

int main(void) {
  setHandler(4, fault), setHandler(11, regainPrivilege);
  for (int i = 0; i < 4; i++) REG(AREA + 32 * i) = 0x47704770;
  SHCSR = 1 << 16;
  region(0, 0, 0xFFFFF, ANY_CODE | READ_ONLY);
  region(1, 0x20000000, AREA - 1, ANY_CODE | XN);
  region(2, AREA + 0x100, 0x20007FFF, ANY_CODE | XN);
  MPU_CTRL = ON;
  for (int rights = 0; rights < 8; rights++) {
    region(7, AREA, AREA + 63, rights);
    attemptAll("rights", AREA + 32);
  }
  attemptAll("no region", AREA + 64);
  MPU_CTRL = ON | DEFAULT_MAP;
  attemptAll("default map", AREA + 64);
  region(7, AREA, AREA + 63, ANY_CODE);
  region(5, AREA + 32, AREA + 95, ANY_CODE);
  attemptAll("overlap", AREA + 32);
  attemptAll("beside it", AREA);
  MPU_CTRL = 0;
  attemptAll("off", AREA + 32);
  MPU_RNR = 5;
  printf("%lx %lx %lx\n", MPU_RBAR(0), MPU_RLAR(0), MPU_RBAR(3));
  return 0;
}
