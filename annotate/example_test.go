package annotate_test

import (
	"fmt"

	"cifoscope/annotate"
)

// A 20-bit field at the start of a stream of little-endian DWORDs, in pages
// with four bytes of frame at each end, runs backwards through three bytes.
func ExampleSpan_Runs() {
	pages := &annotate.Layout{Period: 4096, Skip: 4, Take: 4088, Word: 4}
	for run := range (annotate.Span{Start: 0, Len: 20, Layout: pages}).Runs() {
		fmt.Printf("byte %d: %d bits\n", run.Start/8, run.Len)
	}
	// Output:
	// byte 7: 8 bits
	// byte 6: 8 bits
	// byte 5: 4 bits
}

func ExampleFinding_Message() {
	rule := &annotate.Rule{ID: "example.checksum", Severity: annotate.Error, Message: "checksum {stored:x}, expected {expected:x}"}
	found := annotate.Finding{Rule: rule, Span: annotate.Bytes(32, 4), Stored: 0x540004, Expected: 0x540005}
	fmt.Println(found.Rule.Severity, "at", found.Offset(), found.Message())
	// Output: error at 32 checksum 0x540004, expected 0x540005
}
