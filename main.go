// Cifoscope inspects the files of Microsoft's full-text catalogs and of FAST
// Search, bit for bit. Run it with --help for its commands.
package main

import (
	"os"

	"cifoscope/ui/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
