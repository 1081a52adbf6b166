MEMORY {
  FLASH (rx) : ORIGIN = 0x00000000, LENGTH = 1M
  SRAM (rw) : ORIGIN = 0x20000000, LENGTH = 162K
}
ENTRY(reset)
SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  .bss (NOLOAD) : { *(.bss*) } > SRAM
  stackTop = ORIGIN(SRAM) + LENGTH(SRAM);
}
