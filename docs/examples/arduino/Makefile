# Builds the sketch for an Uno, with Debian's arduino-core-avr, gcc-avr and avr-libc.

OUT ?= counter.elf
ARDUINO := /usr/share/arduino/hardware/arduino/avr
CORE := $(ARDUINO)/cores/arduino
FLAGS := -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10819 -DDECIMAL_DIG=9 -Os -w -std=gnu++11 \
	-ffunction-sections -fdata-sections -Wl,--gc-sections -I$(CORE) -I$(ARDUINO)/variants/standard
PARTS := main.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp wiring.c hooks.c

$(OUT): counter.ino
	{ echo '#include <Arduino.h>'; cat $<; } | \
		avr-gcc $(FLAGS) $(addprefix $(CORE)/,$(PARTS)) -x c++ - -o $@
