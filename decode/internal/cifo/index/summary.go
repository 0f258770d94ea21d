package index

import (
	"maps"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
)

const (
	mostPids   = 4096
	mostLosses = 100
)

// A Summary is what a check has counted in an index.
type Summary struct {
	// Sound says that no record is lost or in doubt, so that the counts are exact.
	Sound bool
	// Keys counts the records, without that of the max key.
	Keys int64
	// LastDoc is the highest id in a scope index, or in the list of all documents of a content index.
	LastDoc uint32
	// Pids is for content indexes. It holds at most 4096.
	Pids map[uint32]*PidSummary
	// Census is taken if the hooks ask for it.
	Census Census
}

// HasBOF reports whether any pid has a BOF record.
func (s *Summary) HasBOF() bool {
	for _, pid := range s.Pids {
		if pid.BOF.Len > 0 {
			return true
		}
	}
	return false
}

// A PidSummary counts the records of one pid.
type PidSummary struct {
	Terms    int64         // records with a content key
	First    annotate.Span // the Pid field of the first of them
	BOF, EOF annotate.Span // those records; empty if there is none
}

// A tally adds up a stretch of records.
type tally struct {
	Summary
	format.Survival
	// termBits is the size of the records that a loss is likely to have held,
	// which terms counts: a BOF or EOF record lists every document.
	terms, termBits int64
	startBits       int64 // of the records, in the pages on which they start
	toll            toll
	// unnamed counts the sound records whose key has unknown bytes; trail holds
	// the neighbours that those bytes have kept from being compared.
	unnamed int64
	trail   [][2]keys.Key
	// departs says that a record breaks a rule about lengths that the file does not follow.
	departs bool
	end     int64 // of the last record
	lastPid uint32
	last    *PidSummary // of lastPid
}

func newTally() *tally { return &tally{Summary: Summary{Pids: map[uint32]*PidSummary{}}} }

func (t *tally) add(r *record.Reader, doubt bool, end int64) {
	t.end = end
	if r.Measure {
		t.Census.add(r, doubt, end)
	}
	switch {
	case doubt:
		t.Partial++
	case r.Key.Whole():
		t.Records++
	default:
		t.unnamed++
	}
	if r.Kind != keys.BOF && r.Kind != keys.EOF {
		t.terms, t.termBits = t.terms+1, t.termBits+end-r.Start
	}
	t.startBits += min(end, r.Paging().Next(r.Start)) - r.Start
	if r.Unordered && len(t.trail) <= keys.MaxLen {
		t.trail = append(t.trail, [2]keys.Key{r.Prev.Key, r.Key})
	}
	if r.Kind == keys.Max {
		return
	}
	if r.Count > 0 && (r.Scope || r.Kind == keys.EOF && r.Key.Pid == keys.PidEOFile) {
		t.LastDoc = max(t.LastDoc, uint32(r.Entries.Doc))
	}
	t.Keys++
	if r.Scope {
		return
	}
	if t.last == nil || t.lastPid != r.Key.Pid {
		t.lastPid, t.last = r.Key.Pid, t.pid(r.Key.Pid)
	}
	pid := t.last
	switch {
	case r.Kind == keys.BOF:
		pid.BOF = r.Cursor.Span(r.Start, end-r.Start)
	case r.Kind == keys.EOF:
		pid.EOF = r.Cursor.Span(r.Start, end-r.Start)
	case pid.Terms == 0:
		pid.Terms, pid.First = 1, r.Cursor.Span(r.PidAt, r.KeyEnd-r.PidAt)
	default:
		pid.Terms++
	}
}

func (t *tally) pid(pid uint32) *PidSummary {
	p := t.Pids[pid]
	if p == nil {
		p = new(PidSummary)
		if len(t.Pids) < mostPids {
			t.Pids[pid] = p
		}
	}
	return p
}

func (t *tally) lose(loss format.Loss, toll toll, record bool) {
	t.Gaps++
	t.LostBits += loss.Span.Len
	t.toll.add(toll)
	if record {
		t.Lost++
	}
	if len(t.Losses) < mostLosses {
		t.Losses = append(t.Losses, loss)
	}
}

// merge adds the tally of the stretch that comes next.
func (t *tally) merge(next *tally) {
	t.Census.merge(&next.Census)
	t.Keys += next.Keys
	t.Records += next.Records
	t.Partial += next.Partial
	t.Lost += next.Lost
	t.Foreign += next.Foreign
	t.LastDoc = max(t.LastDoc, next.LastDoc)
	t.LostBits += next.LostBits
	t.Gaps += next.Gaps
	t.terms += next.terms
	t.termBits += next.termBits
	t.toll.add(next.toll)
	t.startBits += next.startBits
	t.unnamed += next.unnamed
	t.departs, t.end = t.departs || next.departs, max(t.end, next.end)
	t.Losses = append(t.Losses, next.Losses[:min(len(next.Losses), mostLosses-len(t.Losses))]...)
	for _, number := range slices.Sorted(maps.Keys(next.Pids)) {
		pid, add := t.pid(number), next.Pids[number]
		if pid.Terms == 0 {
			pid.First = add.First
		}
		pid.Terms += add.Terms
		if add.BOF.Len > 0 {
			pid.BOF = add.BOF
		}
		if add.EOF.Len > 0 {
			pid.EOF = add.EOF
		}
	}
}

// finish settles the totals of a whole file.
func (t *tally) finish(pageBits int64) {
	t.Partial += t.unnamed
	t.Sound = t.Partial == 0 && t.Gaps == 0
	t.estimate(pageBits)
}

// missingLengths returns a finding for each EOF or BOF record that a content index lacks.
func (t *tally) missingLengths() (missing []annotate.Finding) {
	if len(t.Pids) == mostPids {
		return nil
	}
	var first annotate.Span
	hasBOF := t.HasBOF()
	demand := func(number uint32, pid *PidSummary, at annotate.Span) {
		switch {
		case pid == nil || pid.EOF.Len == 0:
			missing = append(missing, annotate.Finding{Rule: missingBound, Span: at, Stored: uint64(number), Detail: "EOF"})
		case hasBOF && pid.BOF.Len == 0:
			missing = append(missing, annotate.Finding{Rule: missingBound, Span: at, Stored: uint64(number), Detail: "BOF"})
		}
	}
	for _, number := range slices.Sorted(maps.Keys(t.Pids)) {
		if pid := t.Pids[number]; pid.Terms > 0 && number != keys.PidRank && number != keys.PidAllItems {
			demand(number, pid, pid.First)
			if first.Len == 0 {
				first = pid.First
			}
		}
	}
	if first.Len > 0 {
		demand(keys.PidEOFile, t.Pids[keys.PidEOFile], first)
	}
	return missing
}
