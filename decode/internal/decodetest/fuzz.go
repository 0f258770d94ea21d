package decodetest

import (
	"flag"
	"hash/crc32"
)

// Sometimes says whether a fuzz target is to do its costly part too. While fuzzing, that
// is for one input in n, chosen by its bytes. Seeds and stored failures always get it.
func Sometimes(n uint32, input ...[]byte) bool {
	if worker := flag.Lookup("test.fuzzworker"); worker == nil || worker.Value.String() != "true" {
		return true
	}
	var sum uint32
	for _, part := range input {
		sum = crc32.Update(sum, crc32.IEEETable, part)
	}
	return sum%n == 0
}
