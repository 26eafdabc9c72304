// Counts key presses on a 20x2 display, wired to an Uno's RX and TX.

const byte COMMAND = 0xFE;
int count = 0;

void command(byte opcode)
{
    Serial.write(COMMAND);
    Serial.write(opcode);
}

void show()
{
    command('X'); // clear
    Serial.print("Presses: ");
    Serial.print(count);
    const byte bar[] = {COMMAND, '|', 1, 2, 0, byte(count * 7)};
    Serial.write(bar, sizeof bar);
}

void setup()
{
    Serial.begin(19200);
    command('T'); // block cursor off
    command('h'); // load the horizontal bar set
    show();
}

void loop()
{
    if (Serial.read() >= 0) {
        count++;
        show();
    }
}
