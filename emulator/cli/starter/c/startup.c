#include "chip.h"

extern uint32_t dataInFlash[], dataStart[], dataEnd[], bssStart[], bssEnd[], stackTop[];
int main(void);

void Reset_Handler(void) {
#ifdef __ARM_FP
  REG32(0xE000ED88) |= 0xFu << 20; // CPACR: turn the FPU on.
  __asm volatile("dsb\n isb");
#endif
  const uint32_t *from = dataInFlash;
  for (uint32_t *word = dataStart; word < dataEnd; word++) *word = *from++;
  for (uint32_t *word = bssStart; word < bssEnd; word++) *word = 0;
  main();
  for (;;) __asm volatile("wfi");
}

// An interrupt that has no handler becomes a HardFault, so that it cannot go unnoticed.
void Default_Handler(void) { __builtin_trap(); }

void HardFault_Handler(void) {
  for (;;) {}
}

#define WEAK(handler) void handler(void) __attribute__((weak, alias("Default_Handler")));
#define DECLARE(name, number) WEAK(name##_IRQHandler)
#define VECTOR(name, number) [16 + number] = name##_IRQHandler,

WEAK(NMI_Handler)
WEAK(SVC_Handler)
WEAK(PendSV_Handler)
WEAK(SysTick_Handler)
INTERRUPTS(DECLARE)

__attribute__((section(".vectors"), used)) const void *const vectors[] = {
    stackTop,
    Reset_Handler,
    NMI_Handler,
    HardFault_Handler,
    [11] = SVC_Handler,
    [14] = PendSV_Handler,
    [15] = SysTick_Handler,
    INTERRUPTS(VECTOR)};
