const {SerialPort} = require("serialport");

const port = new SerialPort({path : process.argv[2], baudRate : 19200}, error => {
    if (error)
        throw error;
    port.set({dtr : false}, error => {
        if (error)
            throw error;
        port.write(Buffer.from("\xFEXnode", "latin1"));
    });
});
port.once("data", key => port.write(` ${key}`, () => port.drain(() => port.close())));
