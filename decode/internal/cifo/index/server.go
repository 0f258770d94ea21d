package index

import (
	"context"
	"fmt"
	"math"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/bitstream"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Older is the content index of Index Server, and of other older products as far
// as their keys carry over.
var Older = format.Padded(dataEnd(bitstream.Bare, 0xFF), &format.Format{
	ID: "legacy-index", Title: "older content index", Names: "0001000X.ci, in a catalog.wci folder",
	Holds: format.Terms | format.Words | format.Documents,
	About: "The content index of Index Server, version 0x20. No specification covers it; its layout is worked out from a real catalog. " +
		"Its records are those of later versions without skips, buckets or biases, in pages that have no signatures. " +
		"Reading them takes top, the highest document id, which is inferred from the Links. " +
		"Of other older products' indexes the keys are listed, where they carry over, and the postings are not decoded.",
	Declares: []*cursor.Declarations{record.Server, cursor.Codes, record.Common, record.Departures, bitstream.Declarations},
	Named:    format.HasExt(".ci"),
	Searches: true,
	Sniff:    func(in *format.Input) format.Match { return serverInferenceOf(in).match() },
	Open: func(ctx context.Context, in *format.Input) (*format.Decoder, error) {
		return serverInferenceOf(in).open(ctx).decoder(), nil
	},
})

// A serverInference is what the first records of a file without signatures show.
type serverInference struct {
	in      *format.Input
	file    *File
	records []linked
	chained int  // of the records, those that follow on from bit 0
	tokens  int  // of those, the well-formed words
	ended   bool // they reach the max key
	fit     int  // records that fit the grammar of Index Server
	dialect
}

func serverInferenceOf(in *format.Input) *serverInference {
	return format.Memo(in, func() *serverInference {
		const sampled = 128
		s := &serverInference{in: in, file: &File{src: in.Source, directory: directoryOf(in)}}
		s.Layout = record.Layout{Older: true, Version: record.Version20, DocIDMax: math.MaxUint32}.Documented()
		if sound, seen := bitstream.Sniff(inferenceOf(in).file.src); 2*sound > seen {
			return s
		}
		s.file.src = restore(in.Source, s.file.directory, bitstream.Bare)
		f := s.file.fitter(context.Background(), s.Layout)
		s.records, s.ended = f.first(sampled), f.whole
		for i, r := range s.records {
			if i > 0 && r.start != s.records[i-1].end || i == 0 && r.start != 0 {
				break
			}
			s.chained++
			if i > 0 && r.before.Key.Kind() == keys.Content && r.before.Key.Len%2 == 1 {
				s.tokens++
			}
		}
		s.inferTop(f)
		return s
	})
}

// inferTop finds the values of top with which most records end at their Links.
func (s *serverInference) inferTop(f *fitter) {
	// A record allows a range for each K that it fits, and has ids up to some value.
	type allowed struct{ least, most, highest uint64 }
	ranges := make([][]allowed, len(s.records))
	for i := range s.records {
		r, l := &s.records[i], s.Layout
		count, _ := f.w.Cursor.CountAt(r.keyEnd)
		for least, most := uint64(1), count-1; count > 0 && least <= math.MaxUint32; least, most = most+1, 2*most+1 {
			l.DocIDMax, l.Top = uint32(least), record.Top{Least: uint32(least), Likely: uint32(least)}
			if least <= most && f.fits(&l, r) && f.w.Entries.Doc <= most {
				ranges[i] = append(ranges[i], allowed{least, min(most, math.MaxUint32), f.w.Entries.Doc})
			}
		}
	}
	best, tied := allowed{}, false
	for _, own := range ranges {
		for _, candidate := range own {
			value, fit, all := max(candidate.least, candidate.highest), 0, allowed{1, math.MaxUint32, 0}
			for _, other := range ranges {
				for _, a := range other {
					if max(a.least, a.highest) <= value && value <= a.most {
						fit, all = fit+1, allowed{max(all.least, a.least), min(all.most, a.most), max(all.highest, a.highest)}
					}
				}
			}
			tied = tied && fit <= s.fit || fit == s.fit && all != best
			if fit > s.fit || fit == s.fit && all.highest >= all.least && best.highest < best.least {
				s.fit, best = fit, all
			}
		}
	}
	if s.fit > 0 {
		s.DocIDMax, s.Top = uint32(best.most), record.Top{Least: uint32(best.least), Likely: uint32(max(best.least, best.highest))}
	}
	if now := f.score(s.Layout, s.records); now.failsWidely() {
		s.Layout, s.whyUndecoded = s.KeysOnly(), f.whyUndecoded(now)
	} else if (s.fit == 0 || tied) && !s.ended && f.w.headAt(0, &record.Preceding{}) {
		s.Layout, s.whyUndecoded = s.KeysOnly(), "too few records are whole to infer top from their Links"
	}
}

// match asks for what noise does not give: records that end at their Links, or a
// chain of keys from the first bit that is long, or all words, or complete.
func (s *serverInference) match() format.Match {
	const long, few = 24, 3
	strong := func(evidence string) format.Match {
		return format.Match{Strength: format.Strong, Evidence: []string{evidence, "its pages have no signatures"}}
	}
	switch isNamed := s.in.Ext() == ".ci"; {
	case s.Decoded == record.Everything && (s.fit >= few || s.fit > 0 && s.chained > 0 && (isNamed || s.ended)):
		return strong(fmt.Sprintf("%d of %s tried agree with their Links in the layout of Index Server",
			s.fit, words.Count(len(s.records), "record")))
	case s.ended:
		return strong("the Links chain from bit 0 to a max key of 129 bytes of 0xFF")
	case s.chained >= long && s.tokens > 0 || s.tokens >= few && s.tokens == s.chained-1:
		return strong(fmt.Sprintf("the Links of the first %s chain from bit 0, and their keys are in order", words.Count(s.chained, "record")))
	case isNamed && s.catalogVersion() == record.Version20:
		if sound, _ := bitstream.Sniff(inferenceOf(s.in).file.src); sound == 0 {
			return strong("the catalog is one of Index Server")
		}
	}
	return format.Match{}
}

// catalogVersion returns the version of the folder's catalog, if that is an older one.
func (s *serverInference) catalogVersion() uint16 {
	if version := storage.CatalogVersion(s.in.Folder); storage.Writer(version) != "" {
		return version
	}
	return 0
}

func (s *serverInference) open(ctx context.Context) *File {
	f := &File{src: s.file.src, directory: s.file.directory, dialect: s.dialect, final: true, probed: record.Readings{Widths: record.AnyWidth}}
	f.decided = f.probed
	version := format.Parameter{
		Name:     "version",
		Inferred: true,
		Source:   "inferred: the records fit its layout, and the pages have no signatures",
	}
	stated := s.catalogVersion()
	if stated != 0 && (f.Decoded != record.Everything || s.fit == 0 || stated != record.Version20) {
		f.Version, version.Source, version.Inferred = stated, "from the index table", false
	}
	version.Value = fmt.Sprintf("0x%X (%s)", f.Version, storage.Writer(f.Version))
	switch {
	case f.Decoded != record.Everything && stated == 0:
		version.Value, version.Source = "unknown, before 0x52", "inferred: the Links chain, and the pages have no signatures"
	case s.fit == 0 && stated == 0:
		version.Source = "assumed: no record with postings agrees with its Link"
	}
	f.parameters = append(f.parameters, version)
	if f.Decoded == record.Everything && (s.fit > 0 || s.in.DocIDMax != 0) {
		f.parameters = append(f.parameters, s.describeTop(ctx, f))
	}
	return f
}

// describeTop gives the file the highest id among its first records for its
// likely top, and words the evidence.
func (s *serverInference) describeTop(ctx context.Context, f *File) format.Parameter {
	const searched = 1 << 23
	if given := s.in.DocIDMax; given != 0 {
		f.DocIDMax, f.Top = given, record.Top{Least: given, Likely: given}
		return format.Parameter{Name: "top", Value: fmt.Sprint(given), Source: "as you asked"}
	}
	fitter, highest, all := f.fitter(annotate.WithProgress(ctx, nil), f.Layout), uint32(0), true
	for r := range fitter.records(0, record.Preceding{}) {
		if r.end > searched {
			break
		}
		if a := fitter.read(&f.Layout, &r, false); a.clean() {
			highest = max(highest, uint32(fitter.w.Entries.Doc))
		} else {
			all = false
		}
	}
	f.Top.Likely = max(f.Top.Least, highest)
	p := format.Parameter{Name: "top", Value: fmt.Sprintf("%d to %d", f.Top.Likely, f.DocIDMax), Inferred: true}
	where := "read so far"
	if all && fitter.whole {
		where = "in the index"
		if highest == f.Top.Likely {
			p.Value = fmt.Sprint(highest)
		}
	}
	p.Source = fmt.Sprintf("inferred: %d of %d records tried end at their Links if it is from %d to %d, and the highest id %s is %d",
		s.fit, len(s.records), f.Top.Least, f.DocIDMax, where, highest)
	return p
}
