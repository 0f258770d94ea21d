package index

import (
	"fmt"

	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/internal/words"
)

// A fit is measured on at least so much of an index, or on all of it.
const (
	fitRecords = 1 << 14
	fitBits    = 1 << 25
)

// A breach counts the records of tokens that break one rule.
type breach struct{ broken, of int }

// breaches is what has been counted in one pid, or in all.
type breaches struct{ buckets, places breach }

func (b *breaches) add(bucket, place bool) {
	b.buckets = breach{b.buckets.broken + oneIf(bucket), b.buckets.of + 1}
	b.places = breach{b.places.broken + oneIf(place), b.places.of + 1}
}

// A lengthFit is how the first records of an index fit some lengths.
type lengthFit struct {
	breaches
	byPid   map[uint32]*breaches // those that have a table
	damaged int                  // records that break other rules, and lost stretches
}

func (l *lengths) measureFit(tables map[uint32]func() *record.Lengths) *lengthFit {
	s := &lengthFit{byPid: map[uint32]*breaches{}}
	for pid := range tables {
		s.byPid[pid] = new(breaches)
	}
	w, at := l.file.walker(l.file.quietCursor(l.ctx)), l.file.start()
	l.lend(w, tables)
	w.tally, w.lengthFit = newTally(), s
	for at.State.phase == inRecords && (w.tally.Keys < fitRecords || w.Cursor.Pos() < fitBits) && w.step(&at.State) {
	}
	s.damaged = int(w.tally.Partial + w.tally.Gaps)
	return s
}

func (s *lengthFit) count(pid uint32, bucket, place bool) {
	s.add(bucket, place)
	if s.byPid[pid] != nil {
		s.byPid[pid].add(bucket, place)
	}
}

// throughout tells a dialect from damage, which strikes here and there, and more
// often breaks a Link or a key than one of these rules. A dialect need not show
// in most records: lengths that are stored less one show in a document's last token.
func (s *lengthFit) throughout(rule func(*breaches) breach) bool {
	const few, some, many, share = 4, 8, 100, 50
	all := rule(&s.breaches)
	if all.broken <= 2*s.damaged {
		return false
	}
	for _, pid := range s.byPid {
		if b := rule(pid); b.broken >= few && 2*b.broken > b.of {
			return true
		}
	}
	return 2*all.broken > all.of || all.broken >= some && all.broken*share >= all.of || all.broken >= many
}

// A departure says which rules about postings an index does not follow.
type departure struct {
	buckets, places bool
	evidence        string
}

func (s *lengthFit) departure() departure {
	tried := func(b breach) string {
		return fmt.Sprintf("in %s of the %s tried, ", words.Number(b.broken), words.Count(b.of, "record"))
	}
	switch {
	case s.throughout(func(b *breaches) breach { return b.places }): // so the lengths are not what buckets stand for
		return departure{true, true, tried(s.places) + "a document has no length or a position lies past it"}
	case s.throughout(func(b *breaches) breach { return b.buckets }):
		return departure{true, false, tried(s.buckets) + "a bucket is not that of its document's length"}
	}
	return departure{}
}

// contradicted returns the pid whose lengths the postings contradict, if there
// is just one.
func (s *lengthFit) contradicted() (pid uint32, ok bool) {
	n := 0
	for number, b := range s.byPid {
		if b.buckets.broken+b.places.broken > 0 {
			pid, n = number, n+1
		}
	}
	return pid, n == 1
}
