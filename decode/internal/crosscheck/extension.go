package crosscheck

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/cifo/extension"
	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/keys"
)

// judgeExtension compares a record with the CIX data that it links to (2.6.1).
func (w *watch) judgeExtension(seen *index.Seen) *annotate.Finding {
	switch {
	case w.extension == nil && w.component.ListedInUse() && !w.k.Has(w.extensionName):
		return &annotate.Finding{Rule: extensionMismatch, Span: seen.CIXSpan, Other: w.extensionName} // see requireExtension
	case w.extension == nil:
		return nil
	case seen.CIXOffset != 0:
		return w.extensionFinding(extensionMismatch, seen, seen.CIXSpan, "links to the middle of a page of %s")
	}
	next, stop := iter.Pull2(w.extension.Pages(w.k.ctx, int64(seen.CIXPage)))
	defer stop()
	var page []extension.Entry
	var err error
	more := func() bool {
		for ok := true; len(page) == 0 && ok && err == nil; {
			page, err, ok = next()
		}
		return len(page) > 0
	}
	var wrongDoc, longDoc uint32
	var wrong, long string
	seen.Runs(func(docs, values []uint32) bool {
		for i, doc := range docs {
			if len(page) == 0 && !more() {
				wrongDoc, wrong = doc, fmt.Sprintf("goes on with document %d, but its data in %%s ends before that", doc)
				return false
			}
			switch e, value := &page[0], values[i]; {
			case e.Doc != doc:
				wrongDoc, wrong = doc, fmt.Sprintf("has document %d where %%s has %d, at 0x%X", doc, e.Doc, e.Span.First()>>3)
				return false
			case seen.Kind == keys.Content && e.Value != value:
				wrongDoc = doc
				wrong = fmt.Sprintf("has OccCount %d in document %d, but %%s has %d, at 0x%X", value, doc, e.Value, e.ValueSpan.First()>>3)
				return false
			case seen.Kind != keys.Content && long == "" && e.Value < keys.LastBucket && value > keys.BucketBound(e.Value):
				longDoc = doc
				long = fmt.Sprintf("gives document %d the length %d, but the bucket in %%s allows only %d", doc, value, keys.BucketBound(e.Value))
			}
			page = page[1:]
		}
		return true
	})
	switch goesOn := wrong == "" && more(); {
	case err != nil:
		return w.unreadableKey(seen, err)
	case wrong != "":
		return w.extensionFinding(extensionMismatch, seen, spanOf(seen, wrongDoc), wrong)
	case goesOn:
		return w.extensionFinding(extensionMismatch, seen, seen.CIXSpan,
			fmt.Sprintf("has %s, but its data in %%s goes on with document %d", documents(int64(seen.DocCount)), page[0].Doc))
	case long != "":
		return w.extensionFinding(extensionBucket, seen, spanOf(seen, longDoc), long)
	}
	return nil
}

// spanOf returns the span of a document's first posting.
func spanOf(seen *index.Seen, doc uint32) annotate.Span {
	for p := range seen.Postings {
		if p.Doc == doc {
			return p.Span
		}
	}
	return seen.Span
}

// extensionFinding words a finding about a record; %s stands for the .cix file.
func (w *watch) extensionFinding(rule *annotate.Rule, seen *index.Seen, at annotate.Span, wording string) *annotate.Finding {
	return &annotate.Finding{
		Rule:   rule,
		Span:   at,
		Other:  w.extensionName,
		Detail: seen.Key.String() + " " + fmt.Sprintf(wording, w.extensionName),
	}
}

func (w *watch) unreadableKey(seen *index.Seen, err error) *annotate.Finding {
	switch {
	case errors.Is(err, extension.ErrNoKey):
		return w.extensionFinding(extensionMismatch, seen,
			seen.CIXSpan, fmt.Sprintf("links to page %d of %%s, where no key starts", seen.CIXPage))
	case !errors.Is(err, extension.ErrDamaged):
		w.err.CompareAndSwap(nil, &err)
	}
	return nil
}

// requireExtension makes an error of the warning about a missing .cix file, now
// that a record is known to link to it.
func (k *Check) requireExtension(link annotate.Finding) {
	cix, ci := link.Other, link.File
	k.Found = slices.DeleteFunc(k.Found, func(f annotate.Finding) bool { return f.Rule == catalog.MissingOptional && f.File == cix })
	k.Miss(catalog.MissingFile, ci, fmt.Sprintf("%s, which records of %s link to, is missing", cix, ci), cix)
}
