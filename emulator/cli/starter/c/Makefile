CC = arm-none-eabi-gcc
CFLAGS = @CPU@ -Og -g -Wall -Wextra -ffunction-sections -fdata-sections
LDFLAGS = -T link.ld -nostartfiles --specs=nano.specs --specs=nosys.specs -Wl,--gc-sections
SOURCES = $(wildcard *.c)

firmware.elf: $(SOURCES) $(wildcard *.h) link.ld Makefile
	$(CC) $(CFLAGS) $(SOURCES) $(LDFLAGS) -o $@
