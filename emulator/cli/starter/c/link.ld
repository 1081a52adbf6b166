MEMORY {
  FLASH (rx) : @FLASH@
  SRAM (rw) : @SRAM@
}
ENTRY(Reset_Handler)
SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
  .ARM.exidx : { *(.ARM.exidx*) } > FLASH
  .data : ALIGN(4) { dataStart = .; *(.data*) . = ALIGN(4); dataEnd = .; } > SRAM AT > FLASH
  dataInFlash = LOADADDR(.data);
  .bss (NOLOAD) : ALIGN(4) { bssStart = .; *(.bss*) *(COMMON) . = ALIGN(8); bssEnd = .; } > SRAM
  /* The heap grows up from here, and the stack down from the end of SRAM. */
  end = bssEnd;
  stackTop = ORIGIN(SRAM) + LENGTH(SRAM);
}
