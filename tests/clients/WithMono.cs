using System.IO.Ports;

static class WithMono
{
    static void Main(string[] words)
    {
        using (var port = new SerialPort(words[0], 19200)) {
            port.Open();
            port.Write(new byte[] { 0xFE, 0x58 }, 0, 2);
            port.Write("mono");
            port.Write(" " + (char)port.ReadByte());
        }
    }
}
