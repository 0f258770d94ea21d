package index

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// mostDisputes is how many pairs of records are searched for their first difference.
const mostDisputes = 100

func (s *lengthSet) find(pid uint32) *lengthRecord {
	i, found := slices.BinarySearchFunc(s.records, pid, func(r *lengthRecord, pid uint32) int { return cmp.Compare(r.key.Pid, pid) })
	if !found {
		return nil
	}
	return s.records[i]
}

// vouched holds the BOF and EOF records against each other and against their
// sums. It returns, for each pid, a record that one of those bears out.
func (l *lengths) vouched() []*lengthRecord {
	var agreed []*lengthRecord
	var disputed [][2]*lengthRecord
	for _, eof := range l.eof.records {
		if bof := l.bof.find(eof.key.Pid); bof != nil && bof.Digest == eof.Digest {
			agreed = append(agreed, eof)
		} else if bof != nil {
			disputed = append(disputed, [2]*lengthRecord{bof, eof})
		}
	}
	bofAddsUp, eofAddsUp := l.bof.addsUp(), l.eof.addsUp()
	c := l.file.quietCursor(l.ctx)
	for i, pair := range disputed {
		bof, eof := pair[0], pair[1]
		if i >= mostDisputes {
			l.doubted[bof.span.Start], l.doubted[eof.span.Start] = l.otherEOF == "", l.otherEOF == ""
			continue
		}
		d := differ(c, pair[:1], eof)
		switch {
		case len(disputed) > 1 && d.throughout():
			l.otherEOF = cmp.Or(l.otherEOF, fmt.Sprintf("the BOF and EOF records of pid %s differ %s", keys.Pid(eof.key.Pid), d))
		case eofAddsUp && !bofAddsUp:
			l.blame(c, bof, d.doc, "but the EOF record, which the sums bear out, gives "+aLength(d.right))
		case bofAddsUp && !eofAddsUp:
			l.blame(c, eof, d.doc, "but the BOF record, which the sums bear out, gives "+aLength(d.left))
		default:
			l.blame(c, eof, d.doc, "but the BOF record gives "+aLength(d.left)+"; either may be the damaged one")
			l.doubted[bof.span.Start] = true
		}
	}
	switch {
	case bofAddsUp: // which Microsoft's bytes confirm
		return l.bof.records
	case eofAddsUp:
		return l.eof.records
	case len(disputed) == 0 && l.eof.complete:
		l.disputeSums(c, l.eof.records, agreed)
	case len(disputed) == 0 && l.bof.complete:
		l.disputeSums(c, l.bof.records, agreed)
	}
	return agreed
}

// disputeSums deals with records that do not add up to the last of them. Those
// of the agreed pids are not at fault.
func (l *lengths) disputeSums(c *cursor.Cursor, records, agreed []*lengthRecord) {
	parts, sums := records[:len(records)-1], records[len(records)-1]
	d, cleared := differ(c, parts, sums), lengthSet{records: agreed}
	suspects := slices.DeleteFunc(slices.Clone(records), func(r *lengthRecord) bool { return cleared.find(r.key.Pid) != nil })
	if len(suspects) == 0 || d.throughout() {
		l.otherSums = fmt.Sprintf("pid %s differs from the sum of the lengths %s", keys.Pid(keys.PidEOFile), d)
		return
	}
	tables, _ := l.tablesOf(suspects)
	var f annotate.Finding
	if pid, ok := l.measureFit(tables).contradicted(); ok {
		suspects = []*lengthRecord{(&lengthSet{records: parts}).find(pid)}
		f = suspects[0].finding(c, d.doc,
			fmt.Sprintf("which postings contradict: the document's lengths add up to %d, but their sum is stored as %d", d.left, d.right))
	} else {
		f = sums.finding(c, d.doc, fmt.Sprintf("but its lengths in the other pids add up to %d; any of these may be the damaged one", d.left))
	}
	for _, r := range suspects {
		l.doubted[r.span.Start] = true
	}
	l.unsummed = &f
}

func (l *lengths) blame(c *cursor.Cursor, r *lengthRecord, doc uint32, why string) {
	l.doubted[r.span.Start] = true
	l.findings = append(l.findings, r.finding(c, doc, why))
}

// finding points at a document's entry, or at where that should be.
func (r *lengthRecord) finding(c *cursor.Cursor, doc uint32, why string) annotate.Finding {
	f := annotate.Finding{Rule: lengthsDiffer, Span: r.span}
	r.reread(c, record.Listeners{Visit: func(p format.Posting) bool {
		f.Span = c.Since(p.Span.Start)
		if p.Doc == doc {
			f.Stored = uint64(p.Value)
		}
		return p.Doc < doc
	}})
	f.Detail = fmt.Sprintf("%s gives document %d %s, %s", r.key.String(), doc, aLength(f.Stored), why)
	return f
}

func aLength(n uint64) string {
	if n == 0 {
		return "no length"
	}
	return fmt.Sprintf("the length %d", n)
}

// A difference is how the sum of some records differs from another record.
type difference struct {
	doc         uint32 // the first that differs
	left, right uint64 // its lengths
	// broken and of count documents or, if there are many, groups of them.
	breach
	grouped bool
	// shifted says that the lengths have the same total, as after a wrong gap.
	shifted bool
}

func (d difference) throughout() bool {
	const some, share = 8, 10
	return !d.shifted && (d.broken >= some && d.broken*share >= d.of || d.broken > 2 && 2*d.broken > d.of)
}

func (d difference) String() string {
	if d.grouped {
		return fmt.Sprintf("in %s of %s of documents", words.Number(d.broken), words.Count(d.of, "range"))
	}
	return fmt.Sprintf("in %s of %s", words.Number(d.broken), words.Count(d.of, "document"))
}

// differ compares in bounded memory: first ranges of documents, by their
// digests, then the documents of the first range that differs.
func differ(c *cursor.Cursor, left []*lengthRecord, right *lengthRecord) difference {
	const rangeBits = 16
	var total uint64
	first, last := right.First, right.Last
	for _, r := range left {
		total, first, last = total+r.Sum, min(first, r.First), max(last, r.Last)
	}
	d := difference{shifted: total == right.Sum}
	shift := max(record.Log2(last-first), rangeBits) - rangeBits
	ranges := sumRanges(c, left, right, first, last, shift)
	for i, sums := range slices.Backward(ranges) {
		d.of += oneIf(sums != [2]uint64{})
		if sums[0] != sums[1] {
			d.broken, d.doc, d.left, d.right = d.broken+1, first+uint32(i)<<shift, sums[0], sums[1]
		}
	}
	d.grouped = shift > 0
	if d.grouped {
		first = d.doc
		for i, sums := range slices.Backward(sumRanges(c, left, right, first, uint32(min(uint64(first)+1<<shift-1, math.MaxUint32)), 0)) {
			if sums[0] != sums[1] {
				d.doc, d.left, d.right = first+uint32(i), sums[0], sums[1]
			}
		}
	}
	return d
}

// sumRanges returns both sides' digests for each 2^shift documents from first to
// last; for single documents, their lengths.
func sumRanges(c *cursor.Cursor, left []*lengthRecord, right *lengthRecord, first, last uint32, shift uint) [][2]uint64 {
	ranges := make([][2]uint64, (last-first)>>shift+1)
	for _, r := range append(slices.Clip(left), right) {
		side := oneIf(r == right)
		r.runs(c, func(docs, lengths []uint32) bool {
			for i, doc := range docs {
				length := uint64(lengths[i])
				if doc >= first && doc <= last {
					if shift > 0 {
						length *= record.Weight(doc)
					}
					ranges[(doc-first)>>shift][side] += length
				}
			}
			return docs[0] <= last
		})
	}
	return ranges
}
