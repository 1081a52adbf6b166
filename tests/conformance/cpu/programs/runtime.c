// Start-up for the test programs. They print and exit through newlib's semihosting library.
#include "runtime.h"

extern char dataImage[], dataStart[], dataEnd[], stackTop[];
extern void initialise_monitor_handles(void);
extern int main(void);

static void (*handlers[64])(void) __attribute__((aligned(256)));

static void unexpected(void) {
  for (;;) {}
}

void setHandler(int exception, void (*handler)(void)) { handlers[exception] = handler; }

void _fini(void) {}

void reset(void) {
#ifdef __ARM_FP
  CPACR = 0xF << 20;
#endif
  BARRIER();
  memcpy(dataStart, dataImage, dataEnd - dataStart);
  for (int i = 2; i < 64; i++) handlers[i] = unexpected;
  VTOR = (uint32_t)handlers;
  initialise_monitor_handles();
  exit(main());
}

__attribute__((section(".vectors"))) const void *const vectors[] = {stackTop, reset};
