# Builds the firmware that the scenarios in this folder run.
BUILD = arm-none-eabi-gcc -mcpu=cortex-m33 -Os -g -T $(@D)/link.ld $(filter %.c,$^) -o $@

all: firmware-adxl345/firmware.elf firmware-tmp117/firmware.elf \
     settings-store/one-slot.elf settings-store/two-slots.elf

%/firmware.elf: %/main.c
	$(BUILD) -nostdlib

settings-store/%.elf: settings-store/main.c settings-store/%.c settings-store/store.h
	$(BUILD) -nostartfiles
