package windows

import (
	"context"
	"fmt"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/windows/blob"
	"cifoscope/internal/evidence/container"
	"cifoscope/internal/words"
)

// A Reading is one goroutine's use of a database. It tells of the damage that it meets.
type Reading struct {
	*Database
	Notice func(document.Notice)
	// Doubtful says that the container around the database cannot vouch for all of its bytes.
	Doubtful bool

	budget   *Budget
	progress annotate.Progress
	done     int64
}

// Begin starts a reading, and tells what limits all of it.
func (db *Database) Begin(ctx context.Context, notice func(document.Notice)) (*Reading, error) {
	r := &Reading{Database: db, Notice: notice, budget: db.NewBudget(), progress: annotate.ProgressOf(ctx)}
	for _, p := range db.Problems {
		r.Tell(noticeKinds[p.Kind], "", p.Message)
	}
	if db.Unread != nil {
		r.Tell(document.NotSearched, "", db.OnUnread())
	}
	if db.IsListLost {
		r.Tell(document.Lost, "", ListLost)
	}
	if db.OrderDoubt != "" {
		r.Tell(document.Doubt, "", db.OrderDoubt)
	}
	own, beside, err := db.Faults(ctx)
	for _, f := range append(own, beside...) {
		r.Tell(document.Lost, "", "its container cannot vouch for all of its bytes: "+f.Reason)
		r.Doubtful = r.Doubtful || f.Kind == container.Suspect || f.Kind == container.Unverified
	}
	return r, err
}

// TellOfStrayPages walks all pages, unless they have checksums. Only that shows a table that has lost
// some without a trace, since they now belong to nothing.
func (r *Reading) TellOfStrayPages(ctx context.Context) error {
	if r.HasChecksums() {
		return nil
	}
	problems, err := r.VerifyPages(ctx, nil)
	for _, p := range problems {
		if p.Kind == container.Damaged && p.Table == "" {
			r.Tell(document.Lost, "", p.Message)
		}
	}
	return err
}

// ListLost says what IsListLost means.
const ListLost = "the list of generations is damaged or missing, so each that has tables is read"

// OnUnread words the tables that are not read.
func (db *Database) OnUnread() string {
	return fmt.Sprintf("%s %s not read: only the newest %d generations of one catalog are",
		words.List(db.Unread, "and"), words.IsOrAre(len(db.Unread)), MostGenerations)
}

var noticeKinds = map[container.ProblemKind]document.NoticeKind{
	container.Damaged:       document.Lost,
	container.UnreadRecords: document.NotSearched,
	container.NotRead:       document.NotSearched,
	container.Unopened:      document.Unreadable,
	container.NotVerified:   document.Doubt,
}

// Tell gives a notice. The file is a path, or empty.
func (r *Reading) Tell(kind document.NoticeKind, file, text string) {
	r.Notice(document.Notice{Source: r.Path, File: file, Kind: kind, Text: text})
}

// read returns a blob's bytes. Most work reads the index about twice.
func (r *Reading) read(ctx context.Context, stored *container.StoredBlob) ([]byte, []container.Fault, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	if err := r.budget.Spend(int(stored.Size)); err != nil {
		return nil, nil, err
	}
	r.done += stored.Size
	r.progress(min(r.done, 2*r.Size()), 2*r.Size())
	return r.Read(ctx, stored)
}

// A Cause says why a part of the index is not read.
type Cause struct {
	Text      string
	Undecoded bool // it is not understood, and not known to be damaged
}

// Kind returns that of a notice of what it hides.
func (c Cause) Kind() document.NoticeKind {
	if c.Undecoded {
		return document.NotSearched
	}
	return document.Lost
}

// CauseOf says what is wrong with a blob. The text is empty if nothing is.
func CauseOf(b *blob.Blob) Cause {
	if f := b.Trouble(); f.Rule != nil {
		if f.Rule == blob.NotDecoded {
			why, _, _ := strings.Cut(f.Detail, " (")
			return Cause{why, true}
		}
		return Cause{Text: f.Message()}
	}
	if b.Doubtful {
		return Cause{Text: "its bytes fail a checksum"}
	}
	return Cause{}
}

func causeOfGap(gap container.Gap) Cause { return Cause{gap.Message, gap.Kind != container.Damaged} }
