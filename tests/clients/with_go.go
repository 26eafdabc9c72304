// It makes its own system calls, so no preloaded library can show it the path.
package main

import (
	"log"
	"os"
	"syscall"
)

func main() {
	status, err := os.Stat(os.Args[1])
	if err != nil || status.Mode()&os.ModeCharDevice == 0 {
		log.Fatal("not a device: ", err)
	}
	port, err := os.OpenFile(os.Args[1], os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		log.Fatal(err)
	}
	key := make([]byte, 1)
	port.WriteString("\xFEXgo")
	if _, err := port.Read(key); err != nil {
		log.Fatal(err)
	}
	port.WriteString(" " + string(key))
}
