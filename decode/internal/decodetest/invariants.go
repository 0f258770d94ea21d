package decodetest

import (
	"fmt"
	"strings"
	"testing"

	"cifoscope/annotate"
)

// Invariants walks a whole tree and fails the test unless its leaves cover each
// bit of data exactly once, each node lies within its parent, and each leaf's
// bits give its stored value. It words every node too, which must not panic. It
// returns the nodes and the findings that opening them has raised.
func Invariants(t testing.TB, root annotate.Node, data []byte) ([]annotate.Visit, []annotate.Finding) {
	t.Helper()
	w := &walker{t: t, data: data, covered: make([]byte, len(data))}
	w.visit(&root, 0)
	for offset, mask := range w.covered {
		if mask != 0xFF {
			t.Fatalf("bits %08b of byte %d belong to no leaf", ^mask, offset)
		}
	}
	return w.nodes, w.findings
}

type walker struct {
	t        testing.TB
	data     []byte
	covered  []byte
	nodes    []annotate.Visit
	findings []annotate.Finding
}

func (w *walker) visit(n *annotate.Node, depth int) {
	n.Summary()
	if len(w.nodes) < 2000 {
		n.Working()
	}
	if n.Field.Role != annotate.Fold {
		w.nodes = append(w.nodes, annotate.Visit{Node: n, Depth: depth})
		depth++
	}
	if n.Leaf() {
		w.leaf(n)
		return
	}
	branch, err := n.Open(w.t.Context())
	if err != nil {
		w.t.Fatalf("opening %s: %v", n.Field.Name, err)
	}
	w.findings = append(w.findings, branch.Findings...)
	for i := range branch.Nodes {
		child := &branch.Nodes[i]
		if s := child.Span; s.Len > 0 && (!n.Span.Contains(s.First()) || !n.Span.Contains(s.Layout.FileBit(s.End()-1))) {
			w.t.Fatalf("%s %+v lies outside its parent %s %+v", child.Field.Name, s, n.Field.Name, n.Span)
		}
		w.visit(child, depth)
	}
}

func (w *walker) leaf(n *annotate.Node) {
	var digits []byte
	for run := range n.Span.Runs() {
		for bit, end := run.Start, run.Start+run.Len; bit < end; bit++ {
			offset, mask := bit>>3, byte(0x80)>>(bit&7)
			if n.Encoding == nil && bit&7 == 0 && end-bit >= 8 {
				mask, bit = 0xFF, bit+7
			}
			if offset >= int64(len(w.data)) || w.covered[offset]&mask != 0 {
				w.t.Fatalf("%s %+v: byte %d is outside the file, or in two leaves", n.Field.Name, n.Span, offset)
			}
			w.covered[offset] |= mask
			if n.Encoding != nil {
				digits = append(digits, min(w.data[offset]&mask, 1))
			}
		}
	}
	if n.Encoding == nil {
		return
	}
	if n.Encoding.Name == "PidCompress" && len(digits) == 1 && digits[0] == 0 && n.Value == 20 {
		return // the usual pid of Index Server
	}
	if v, ok := value(n.Encoding.Name, digits); !ok || v != n.Value {
		w.t.Fatalf("%s %+v: bits %v as %s do not give %d", n.Field.Name, n.Span, digits, n.Encoding.Name, n.Value)
	}
}

// value decodes bits a second time, one by one and sharing nothing with the cursor.
func value(encoding string, digits []byte) (uint64, bool) {
	var k int
	switch {
	case encoding == "little-endian":
		var v uint64
		for i := 0; i < len(digits); i += 8 {
			v |= number(digits[i:i+8]) << i
		}
		return v, true
	case encoding == "PidCompress" && digits[0] == 0:
		return 1, len(digits) == 1
	case encoding == "PidCompress":
		return groups(digits[1:], 4)
	case strings.HasPrefix(encoding, "BitCompress"):
		if _, err := fmt.Sscanf(encoding, "BitCompress(%d)", &k); err != nil {
			return 0, false
		}
		return groups(digits, k)
	}
	return number(digits), true
}

func number(digits []byte) (v uint64) {
	for _, d := range digits {
		v = v<<1 | uint64(d)
	}
	return v
}

func groups(digits []byte, k int) (v uint64, ok bool) {
	for width, next := k, 2; len(digits) > width; width, next = next, next+1 {
		v = v<<width | number(digits[:width])
		if digits[width] == 0 {
			return v, len(digits) == width+1
		}
		digits = digits[width+1:]
	}
	return 0, false
}

// SameFindings fails the test unless a check and a recorded tree have found the
// same. A tree may raise a finding twice, and each place of a rule marked Once.
func SameFindings(t testing.TB, checked, recorded []annotate.Finding) {
	t.Helper()
	inCheck, inTree := findingSet(checked), findingSet(recorded)
	for key, f := range inCheck {
		if _, ok := inTree[key]; !ok {
			t.Fatalf("only the check finds %s at %d: %s", f.Rule.ID, f.Offset(), f.Message())
		}
	}
	for key, f := range inTree {
		if _, ok := inCheck[key]; !ok {
			t.Fatalf("only the tree finds %s at %d: %s", f.Rule.ID, f.Offset(), f.Message())
		}
	}
}

func findingSet(findings []annotate.Finding) map[string]annotate.Finding {
	set := map[string]annotate.Finding{}
	for _, f := range findings {
		key := f.Rule.ID
		if !f.Rule.Once {
			key = fmt.Sprint(key, f.Span.First(), f.Span.Len, f.Message())
		}
		set[key] = f
	}
	return set
}
