package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/label"
)

// exitCodeOf returns the least exit code of a run that has such a notice.
func exitCodeOf(kind decode.NoticeKind) int {
	switch kind {
	case decode.Unreadable:
		return exitFailed
	case decode.Damage, decode.Lost:
		return exitFound
	}
	return exitSound
}

// count takes in a notice of some kind that the command's own output has shown.
func (a *app) count(kind decode.NoticeKind) {
	a.status = max(a.status, exitCodeOf(kind))
	a.incomplete = a.incomplete || kind.Hides() || kind == decode.LeftOut
}

// tell takes in a notice. One that has a source waits for the end, where those of
// one source are folded.
func (a *app) tell(n decode.Notice) {
	a.count(n.Kind)
	if n.Kind == decode.Unreadable { // a walk and a reader may both meet it
		if a.failures[n.Text] {
			return
		}
		a.failures[n.Text] = true
	}
	if n.Source != "" && !a.verbose {
		a.folded.add(n)
	} else {
		a.say("%s", n)
	}
}

// failed tells, once, that something could not be done. The command may go on.
func (a *app) failed(ctx context.Context, err error) {
	if ctx.Err() == nil {
		a.tell(decode.Failure("", err))
	}
}

// say prints a line on standard error, after what has been printed so far.
func (a *app) say(format string, args ...any) {
	a.out.flush()
	if a.out.err == nil || !isClosedPipe(a.out.err) {
		a.console.say("cifoscope: " + a.plain(fmt.Sprintf(format, args...)) + "\n")
	}
}

// conclude prints the folded notices, and then one line of some last words and
// the number of the notices that are not shown.
func (a *app) conclude(lastWords ...string) {
	lines, unshown := a.folded.take()
	for _, line := range lines {
		a.say("%s", line)
	}
	lastWords = slices.DeleteFunc(append(lastWords, unshown), func(text string) bool { return text == "" })
	if len(lastWords) > 0 {
		a.say("%s", strings.Join(lastWords, "; "))
	}
}

// A fold gathers notices into at most two lines for each source: what is damaged or in
// doubt, and what was not read. The others it only counts.
type fold struct {
	lines             []*foldedLine
	byKey             map[lineKey]*foldedLine
	total, inferences int
}

type lineKey struct {
	source string
	unread bool
}

type foldedLine struct {
	source  string
	gravest []decode.Notice // of each file, and all that have no file
	more    int             // such that there was no room for
}

const (
	mostOnALine = 24  // files that a line names
	lineLength  = 200 // bytes, past which it gives only their names
)

func (f *fold) add(n decode.Notice) {
	f.total++
	if n.Kind == decode.Inference {
		f.inferences++
	}
	if n.Kind < decode.Doubt {
		return
	}
	key := lineKey{n.Source, n.Kind == decode.LeftOut || n.Kind == decode.NotSearched || n.Kind == decode.Unreadable}
	if f.byKey == nil {
		f.byKey = map[lineKey]*foldedLine{}
	}
	if f.byKey[key] == nil {
		f.byKey[key] = &foldedLine{source: n.Source}
		f.lines = append(f.lines, f.byKey[key])
	}
	isRepeated := func(old decode.Notice) bool { return old.Kind == n.Kind && old.File == n.File && old.Text == n.Text }
	if slices.ContainsFunc(f.byKey[key].gravest, isRepeated) { // by a command that reads twice
		f.total--
		return
	}
	f.byKey[key].add(n)
}

func (l *foldedLine) add(n decode.Notice) {
	at := slices.IndexFunc(l.gravest, func(old decode.Notice) bool {
		return n.File != "" && old.File == n.File && n.Kind != decode.NotSearched
	})
	if at < 0 && len(l.gravest) < mostOnALine {
		l.gravest = append(l.gravest, n)
		return
	}
	if at < 0 {
		l.more++
		mildest := slices.MinFunc(l.gravest, func(a, b decode.Notice) int { return cmp.Compare(a.Kind, b.Kind) })
		at = slices.Index(l.gravest, mildest)
	}
	if n.Kind > l.gravest[at].Kind {
		l.gravest[at] = n
	}
}

// take empties the fold. It returns its lines, and a clause on what they leave out.
func (f *fold) take() (lines []string, unshown string) {
	left := f.total
	for _, l := range f.lines {
		line, shown := l.word()
		lines = append(lines, line)
		left -= shown
	}
	switch notes := left - f.inferences; {
	case left == 0:
	case f.inferences == 0:
		unshown = "--verbose lists " + words.Count(notes, "more notice")
	case notes == 0:
		unshown = "--verbose lists " + words.Count(f.inferences, "inference")
	default:
		unshown = "--verbose lists " + words.Count(f.inferences, "inference") + " and " + words.Count(notes, "more notice")
	}
	*f = fold{}
	return lines, unshown
}

// word returns the line, and how many notices it has in full.
func (l *foldedLine) word() (line string, shown int) {
	slices.SortStableFunc(l.gravest, func(a, b decode.Notice) int { return cmp.Compare(b.Kind, a.Kind) })
	var full, named []string
	length, more := 0, l.more
	for _, n := range l.gravest {
		text := n.Brief()
		switch {
		case length < lineLength || (n.File == "" || n.Kind == decode.NotSearched) && length < 2*lineLength:
			full = append(full, text)
			length += len(text)
		case n.File != "":
			named = append(named, label.File(n.File))
		default:
			more++
		}
	}
	shown = len(full)
	if more > 0 {
		named = append(named, words.Number(more)+" more")
	}
	if named != nil {
		full = append(full, strings.Join(named, ", "))
	}
	return l.source + ": " + strings.Join(full, "; also "), shown
}
