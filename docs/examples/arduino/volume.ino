// Sets a volume from the keypad of a 16x2 display on I2C, and goes back to its title after 10 s.

#include <Wire.h>

const byte DISPLAY_ADDRESS = 0x28; // the manual's 0x50, without its lowest bit
const byte COMMAND = 0xFE;
const unsigned long TIME_OUT = 10000;

int volume = 5;
bool isEditing = false;
unsigned long lastKeyAt = 0;

void command(byte opcode)
{
    Wire.write(COMMAND);
    Wire.write(opcode);
}

void show()
{
    Wire.beginTransmission(DISPLAY_ADDRESS);
    command('T'); // block cursor off
    command('X'); // clear
    Wire.print(isEditing ? "Volume " : "Radio");
    if (isEditing)
        Wire.print(volume);
    Wire.endTransmission();
}

// A bare read gives the oldest key, with the top bit set if more are waiting; or 0.
char readKey()
{
    return Wire.requestFrom(DISPLAY_ADDRESS, byte(1)) ? Wire.read() & 0x7F : 0;
}

void setup()
{
    Wire.begin();
    show();
}

void loop()
{
    delay(50);
    const char key = readKey();
    if (key) {
        volume = constrain(volume + (key == 'A') - (key == 'B'), 0, 9);
        isEditing = true;
        lastKeyAt = millis();
        show();
    } else if (isEditing && millis() - lastKeyAt >= TIME_OUT) {
        isEditing = false;
        show();
    }
}
