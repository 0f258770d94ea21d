package bitstream

import (
	"fmt"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/words"
)

// All says that every page of a file is in use.
const All = math.MaxInt64

// Declarations lists the fields and rules of pages.
var Declarations = &cursor.Declarations{Title: "BitStream pages"}

var (
	pagesField = Declarations.Field(annotate.Field{
		Name:    "Page signatures",
		Section: "MS-CIFO 2.2.1",
		Meaning: "The first and last four bytes of every page. They frame the data and are no part of it: a field that " +
			"reaches the end of a page goes on behind the next page's start signature.",
	})
	pageField = Declarations.Field(annotate.Field{
		Name:    "Page",
		Section: "MS-CIFO 2.2.1.1",
		Role:    annotate.Item,
		Meaning: "4096 bytes that are written at once. Equal signatures show that both ends come from the same write. Nothing " +
			"guards the 4088 bytes between them.",
		Show: showPage,
	})
	startSignature = Declarations.Field(annotate.Field{Name: "Start page signature", Section: "MS-CIFO 2.2.1.1", Show: cursor.Hex,
		Meaning: "Any number but zero. It may differ from page to page."})
	endSignature = Declarations.Field(annotate.Field{Name: "End page signature", Section: "MS-CIFO 2.2.1.1", Show: cursor.Hex,
		Meaning: "Repeats the start signature, so that a page that was only partly written gives itself away."})
	partialWord = Declarations.Field(annotate.Field{Name: "Partial DWORD", Role: annotate.Undecoded,
		Meaning: "The file ends inside a DWORD. The bits that would be read first are in the missing bytes, so these cannot be decoded."})

	mismatch = Declarations.Rule(annotate.Rule{
		ID:       "page.signature-mismatch",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.1.1",
		Quick:    true,
		Meaning: "A page's two signatures must be equal. If not, the write was torn, something else has overwritten the " +
			"page, or a signature is damaged. Its data is still read, but held in doubt. A run of overwritten pages is one finding.",
		Message: "{detail}: end signature {stored:x}, expected {expected:x} as at the start",
	})
	zero = Declarations.Rule(annotate.Rule{
		ID:       "page.signature-zero",
		Severity: annotate.Error,
		Section:  "MS-CIFO 2.2.1.1",
		Quick:    true,
		Meaning: "A signature must not be zero. Zeroed pages were never written, or were replaced by a repair of the disk or " +
			"the file system. A run of them is one finding.",
		Message: "{detail}: its signature is 0, which is never written",
	})
)

// Check decodes and checks the signatures of the pages below unused, and that
// the file is whole pages. The cursor must be that of the whole file.
func (p *Paging) Check(c *cursor.Cursor, unused int64) {
	src := c.Source()
	if p == Bare {
		if src.Size < 4 {
			c.FlagCut("")
		}
		return
	}
	end, _ := signatures.Index(src.Size &^ 3 << 3)
	if span := (annotate.Span{Start: 32, Len: end - 32, Layout: signatures}); span.Len > 0 {
		pages := (span.Len + 63) / 64
		c.Branch(pagesField, span, func(c *cursor.Cursor) {
			cursor.Array(c, "pages", pages, 64, func(c *cursor.Cursor, i int64) { page(c, i, unused) })
		})
		c.Describe(func() string { return words.Count(pages, "page") })
	}
	if tail := src.Size % PageBytes; tail != 0 && src.Size/PageBytes < unused {
		c.FlagCut(fmt.Sprintf("page %d has only %d of its %d bytes", src.Size/PageBytes, tail, PageBytes))
	}
}

func page(c *cursor.Cursor, number, unused int64) {
	c.Open(pageField)
	start := c.U32(startSignature)
	end := c.U32(endSignature)
	c.Close()
	c.Derive(number)
	if (start != end || start == 0) && number < unused && c.OK() {
		flagPage(c, number, unused, start, end)
	}
}

// flagPage reports a bad page. Of a run of wiped pages, only the first reports.
func flagPage(c *cursor.Cursor, first, unused int64, start, end uint32) {
	next := cursor.Local(c, func() *int64 { return new(int64) }) // the page after the last run
	if first < *next {
		return
	}
	src := c.Source()
	cause, last := Diagnose(src, first), first
	if cause == Shifted { // the grid reports it
		return
	}
	if cause.Wiped() {
		if first > 0 && wipedLike(c, first-1, cause) {
			return
		}
		for last+1 < unused && c.Context().Err() == nil && wipedLike(c, last+1, cause) {
			last++
		}
	}
	*next = last + 1
	detail := fmt.Sprintf("page %d %s", first, cause.verb(false))
	if last > first {
		detail = fmt.Sprintf("pages %d to %d %s", first, last, cause.verb(true))
	}
	if cause == Foreign && IsText(src, first) {
		detail += " (text)"
	}
	rule, from := mismatch, 64*first+64
	if start == end {
		rule, from = zero, 64*first+32
	}
	c.Report(annotate.Finding{Rule: rule, Span: c.Span(from, 64*last+96-from), Stored: uint64(end), Expected: uint64(start), Detail: detail})
}

func showPage(n *annotate.Node) string {
	if len(n.Children) < 2 {
		return fmt.Sprintf("page %d · cut short", n.Derived)
	}
	start, end := n.Children[0].Value, n.Children[1].Value
	if start != end {
		return fmt.Sprintf("page %d · signatures 0x%X and 0x%X", n.Derived, start, end)
	}
	return fmt.Sprintf("page %d · signature 0x%X", n.Derived, start)
}
