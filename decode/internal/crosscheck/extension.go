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
	next, stop := iter.Pull2(w.extension.Entries(w.k.ctx, int64(seen.CIXPage)))
	defer stop()
	var estimate *annotate.Finding
	var previous uint32
	for p := range seen.Postings {
		if p.Doc == previous {
			continue
		}
		previous = p.Doc
		switch e, err, more := next(); {
		case err != nil:
			return w.unreadableKey(seen, err)
		case !more:
			return w.extensionFinding(extensionMismatch, seen, p.Span, fmt.Sprintf("goes on with document %d, but its data in %%s ends before that", p.Doc))
		case e.Doc != p.Doc:
			return w.extensionFinding(extensionMismatch, seen, p.Span, fmt.Sprintf("has document %d where %%s has %d, at 0x%X", p.Doc, e.Doc, e.Span.First()>>3))
		case seen.Kind == keys.Content && e.Value != p.Value:
			return w.extensionFinding(extensionMismatch, seen, p.Span,
				fmt.Sprintf("has OccCount %d in document %d, but %%s has %d, at 0x%X", p.Value, p.Doc, e.Value, e.ValueSpan.First()>>3))
		case seen.Kind != keys.Content && estimate == nil && e.Value < keys.LastBucket && p.Value > keys.BucketBound(e.Value):
			estimate = w.extensionFinding(extensionBucket, seen, p.Span,
				fmt.Sprintf("gives document %d the length %d, but the bucket in %%s allows only %d", p.Doc, p.Value, keys.BucketBound(e.Value)))
		}
	}
	switch e, err, more := next(); {
	case err != nil:
		return w.unreadableKey(seen, err)
	case more:
		return w.extensionFinding(extensionMismatch, seen, seen.CIXSpan, fmt.Sprintf("has %s, but its data in %%s goes on with document %d", documents(int64(seen.DocCount)), e.Doc))
	}
	return estimate
}

// extensionFinding words a finding about a record; %s stands for the .cix file.
func (w *watch) extensionFinding(rule *annotate.Rule, seen *index.Seen, at annotate.Span, wording string) *annotate.Finding {
	return &annotate.Finding{Rule: rule, Span: at, Other: w.extensionName, Detail: seen.Key.String() + " " + fmt.Sprintf(wording, w.extensionName)}
}

func (w *watch) unreadableKey(seen *index.Seen, err error) *annotate.Finding {
	switch {
	case errors.Is(err, extension.ErrNoKey):
		return w.extensionFinding(extensionMismatch, seen, seen.CIXSpan, fmt.Sprintf("links to page %d of %%s, where no key starts", seen.CIXPage))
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
