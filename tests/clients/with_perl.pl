use strict;
use warnings;
use Device::SerialPort;

my $port = Device::SerialPort->new($ARGV[0]) or die "cannot open $ARGV[0]: $!";
$port->baudrate(19200);
$port->databits(8);
$port->parity("none");
$port->stopbits(1);
$port->handshake("none");
$port->write_settings;
$port->read_const_time(100);
$port->write("\xFEXperl");
my ($count, $key) = (0, "");
($count, $key) = $port->read(1) until $count;
$port->write(" $key");
$port->write_drain;
$port->close;
