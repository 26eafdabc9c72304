import sys

from PyQt5.QtCore import QCoreApplication, QIODevice
from PyQt5.QtSerialPort import QSerialPort, QSerialPortInfo

application = QCoreApplication([])
found = next(
    each for each in QSerialPortInfo.availablePorts() if each.systemLocation() == sys.argv[1]
)
ids = found.vendorIdentifier(), found.productIdentifier()
print("{:04x}:{:04x} {}, {}".format(*ids, found.manufacturer(), found.description()), flush=True)
port = QSerialPort(found)
port.setBaudRate(19200)
assert port.open(QIODevice.ReadWrite) and port.setDataTerminalReady(False)
port.write(b"\xfeXqt")
assert port.waitForBytesWritten(-1) and port.waitForReadyRead(-1)
port.write(b" " + port.read(1))
assert port.waitForBytesWritten(-1)
port.close()
