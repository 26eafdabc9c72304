# Builds the sketches for an Uno, and the host that runs them. It needs Debian's arduino-core-avr,
# gcc-avr, avr-libc, libsimavr-dev and libelf-dev.

ARDUINO := /usr/share/arduino/hardware/arduino/avr
CORE := $(ARDUINO)/cores/arduino
WIRE := $(ARDUINO)/libraries/Wire/src
FLAGS := -mmcu=atmega328p -DF_CPU=16000000L -DARDUINO=10819 -DDECIMAL_DIG=9 -Os -w -std=gnu++11 \
	-fno-exceptions -ffunction-sections -fdata-sections -Wl,--gc-sections -I$(CORE) -I$(WIRE) \
	-I$(ARDUINO)/variants/standard
PARTS := $(addprefix $(CORE)/,main.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp Stream.cpp \
	abi.cpp wiring.c wiring_digital.c hooks.c) $(WIRE)/Wire.cpp $(WIRE)/utility/twi.c

all: sketch-host $(patsubst %.ino,%.elf,$(wildcard *.ino))

sketch-host: sketch_host.c
	$(CC) -O2 $< -lsimavr -o $@

%.elf: %.ino
	{ echo '#include <Arduino.h>'; cat $<; } | avr-gcc $(FLAGS) $(PARTS) -x c++ - -o $@
