package record

import (
	"fmt"

	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// A departure is a way in which a grammar may differ from the documented one, and
// which the Links can tell.
type departure struct {
	name  string
	of    func(*Grammar) uint8
	words func(uint8) string
}

func number(format string) func(uint8) string {
	return func(n uint8) string { return fmt.Sprintf(format, n) }
}

func either(zero, other string) func(uint8) string {
	return func(n uint8) string { return [...]string{zero, other}[min(n, 1)] }
}

var (
	presence  = either("absent", "present")
	bitWidth  = func(n uint8) string { return either("absent", words.Count(n, "bit"))(n) }
	variables = []departure{
		{"DocIDCount", func(g *Grammar) uint8 { return g.CountBias }, either("stored unchanged", "stored plus one")},
		{"IsSBRIPresent", func(g *Grammar) uint8 { return bit(g.HasSBRI) }, presence},
		{"logCDocIDs and skips", func(g *Grammar) uint8 { return uint8(g.Skips) }, presence},
		{"MaxDocIDOccBucket", func(g *Grammar) uint8 { return g.BucketBits }, bitWidth},
		{"OccCount", func(g *Grammar) uint8 { return g.OccCountK }, number("BitCompress(%d)")},
		{"OccCount values", func(g *Grammar) uint8 { return g.OccCountBias }, either("stored unchanged", "stored less one")},
		{"OccSkip", func(g *Grammar) uint8 { return bit(g.HasOccSkip) }, presence},
		{"Padding_dword_align before positions", func(g *Grammar) uint8 { return bit(g.HasPadding) }, presence},
		{"OccsDelta", func(g *Grammar) uint8 { return g.PositionK }, number("BitCompress(%d)")},
	}
)

// Distance counts the departures from another grammar.
func (g *Grammar) Distance(other *Grammar) (n int) {
	for _, v := range variables {
		n += int(bit(v.of(g) != v.of(other)))
	}
	return n
}

// Departs reports whether some width or optional field is not the documented one.
func (l *Layout) Departs() bool {
	documented := l.Documented()
	return l.Decoded != OnlyKeys && l.Distance(&documented.Grammar) > 0
}

// Departures names each way in which the grammar is not the documented one.
func (l *Layout) Departures() (list []format.Parameter) {
	documented := l.Documented()
	for _, v := range variables {
		if value := v.of(&l.Grammar); value != v.of(&documented.Grammar) && l.Decoded != OnlyKeys {
			list = append(list, format.Parameter{Name: v.name, Value: v.words(value), Inferred: true})
		}
	}
	return list
}

func bit(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}
