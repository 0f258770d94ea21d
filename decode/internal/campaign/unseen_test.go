package campaign

import (
	"bytes"
	"cmp"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"cifoscope/internal/sample"
)

// whyUnseen returns the rule by which the bytes cannot tell of some damage, or
// nothing. No rule asks what the check has found, or what is marked.
func whyUnseen(d *damage, got *reading, bare bool) string {
	switch {
	case isEarlierCatalog(d):
		return "the folder is a sound catalog of an earlier moment"
	case d.name == sample.ClickDistance && d.files[d.name] == nil, d.history.Anchor && strings.HasSuffix(d.name, ".csi"):
		return "a sound catalog may lack the file, or have anything in it"
	case isUntiedIndex(d, bare):
		return "a whole sound index stands in for one that nothing else describes"
	case stem(d.name) == sample.FreshLog && isEarlierLog(d):
		return "a fresh log is sound as of an earlier moment"
	case movesFewMarks(d):
		return "a set's marks change by no more than a tenth of its estimate"
	case d.flipped && got.terms[d.name] != nil && isConsistent(d, got.terms[d.name], bare):
		return "a flip leaves an index consistent"
	}
	return ""
}

func isEarlierCatalog(d *damage) bool {
	files := maps.Clone(d.history.files)
	maps.Copy(files, d.files)
	return slices.ContainsFunc(d.history.moments, func(w *written) bool { return maps.EqualFunc(files, w.files, bytes.Equal) })
}

// isUntiedIndex reports whether an index has become another whose documents its component
// has, where no file says what else it should hold.
func isUntiedIndex(d *damage, bare bool) bool {
	h := d.history
	w, name := d.source()
	untied := strings.HasSuffix(name, ".csi") || name == sample.ClickDistance ||
		h.Anchor && strings.HasSuffix(name, ".bsi") || h.Version == sample.ServerVersion && bare
	return untied && w != h.written && w.hasRecordsOf(name, d.files[d.name]) &&
		!slices.ContainsFunc(w.records[name], func(t term) bool { return !h.couldHold(name, t, term{}) })
}

// isEarlierLog reports whether the fresh log has an earlier header and two equal copies.
// What lies past the records that a header counts is slack.
func isEarlierLog(d *damage) bool {
	return bytes.Equal(d.files[sample.FreshLog+".001"], d.files[sample.FreshLog+".002"]) &&
		slices.ContainsFunc(d.history.moments, func(w *written) bool {
			return bytes.Equal(w.files[sample.FreshLog+".000"], d.files[sample.FreshLog+".000"])
		})
}

// movesFewMarks reports whether only the marks of a set's own documents have changed,
// and so few that its header's count of outdated ones is still a fair estimate.
func movesFewMarks(d *damage) bool {
	data, body := d.files[d.name], 0
	if !sets.MatchString(d.name) || len(d.files) > 1 || len(data) != len(d.sound) {
		return false
	}
	const headerSize, list = 0x1000, 1
	wid := d.history.files[stem(d.name)+".wid"]
	if d.name == stem(d.name)+".wid" {
		body = headerSize
	}
	changed, outdated := 0, 0
	for i := range data {
		diff := data[i] ^ d.sound[i]
		if diff != 0 && (i < body || wid[0] == list && (i%4 != 3 || diff != 0x80)) {
			return false
		}
		changed += bits.OnesCount8(diff)
	}
	for id, state := range d.history.states {
		if id.component == stem(d.name) && state != sample.Fresh {
			outdated++
		}
	}
	return changed <= outdated/10
}

// isConsistent reports whether an index could have been written as it now decodes: every
// record lies where it did, the keys rise and are those of the directory, and the
// postings fit the documents that the rest of the catalog tells of.
func isConsistent(d *damage, terms []term, bare bool) bool {
	truth, pageBits := d.history.records[d.name], int64(sample.PageBits)
	if d.history.Version == sample.ServerVersion {
		pageBits = sample.ServerPageBits
	}
	if len(terms) != len(truth) {
		return false
	}
	for i, t := range terms {
		was := truth[i]
		listed := !bare && d.name != sample.ClickDistance && (i == 0 || truth[i-1].start/pageBits < was.start/pageBits)
		switch {
		case t.start != was.start || t.bits != was.bits,
			i > 0 && cmp.Or(cmp.Compare(terms[i-1].key, t.key), cmp.Compare(terms[i-1].pid, t.pid)) >= 0,
			listed && (t.key != was.key || t.pid != was.pid),
			!t.says(was) && !d.history.couldHold(d.name, t, was):
			return false
		}
	}
	return true
}

// couldHold reports whether a changed record agrees with the documents of its index.
func (w *written) couldHold(file string, t, was term) bool {
	if file != sample.ClickDistance && (was.kind == "bof" || was.kind == "eof" || was.kind == "max") {
		return false // each is stated twice, or fixed
	}
	component := stem(file)
	if component == sample.MergeTarget {
		return true // an unfinished index has not stated its documents yet
	}
	if file == sample.ClickDistance {
		component = sample.Master
	}
	lengths := func(r term, p posting) int { return len(w.texts[textID{copyID{component, p.doc}, r.pid}]) }
	for i, p := range t.postings {
		switch {
		case w.Version == sample.ServerVersion: // it has no list of documents, and no lengths
		case w.states[copyID{component, p.doc}] == "":
			return false
		case p.position == 0:
		case int(p.position) > lengths(t, p),
			i < len(was.postings) && sample.Bucket(uint16(lengths(t, p))) != sample.Bucket(uint16(lengths(was, was.postings[i]))):
			return false
		}
	}
	return true
}
