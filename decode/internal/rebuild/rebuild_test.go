package rebuild

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/index/record"
	"cifoscope/decode/internal/cifo/keys"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/evidence"
)

// A posted is one posting. The token "" gives the length of a text.
type posted struct {
	token              string
	doc, pid, position uint32
}

// A fakeIndex has a record for each token and pid, and then fails with err, if any.
type fakeIndex struct {
	postings []posted
	err      error
}

// read shows the records in parts of fifty, and each part twice: once to throw it away.
func (x fakeIndex) read(ctx context.Context, stretches index.Stretches) error {
	all := slices.SortedFunc(slices.Values(x.postings), func(a, b posted) int {
		return cmp.Or(cmp.Compare(a.token, b.token), cmp.Compare(a.pid, b.pid), cmp.Compare(a.doc, b.doc), cmp.Compare(a.position, b.position))
	})
	var records [][]posted
	for rest := all; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].token == rest[0].token && rest[n].pid == rest[0].pid {
			n++
		}
		records, rest = append(records, rest[:n]), rest[n:]
	}
	for part := range slices.Chunk(records, 50) {
		wrong, right := stretches(1, 600), stretches(1, 600)
		visit(wrong, []posted{{"wrong", 100, 1, 1}, {"wrong", 102, 1, 1}})
		for _, list := range part {
			visit(right, list)
		}
		wrong.End()
		right.End()
		right.Keep()
	}
	return cmp.Or(ctx.Err(), x.err)
}

func visit(s index.Stretch, list []posted) {
	token := keys.AsTyped(list[0].token)
	if strings.ContainsAny(list[0].token, "éñ") {
		token = keys.Normalize(list[0].token, true)
	}
	key := keys.New(append([]byte{0}, token...), list[0].pid)
	s.Visit(&format.Record{Key: key, Kind: key.Kind(), Partial: strings.HasSuffix(list[0].token, "?")},
		func(yield func(*record.Collection) bool) {
			var c record.Collection
			for _, p := range list {
				if k := s.Collector(); k.Wants(p.doc) {
					c.Occurrences = append(c.Occurrences, record.Occurrence{Doc: p.doc, Position: p.position})
					if k.WithFields {
						c.Fields = append(c.Fields, record.NewField(bitOf(p.doc, p.position), 9))
					}
				}
			}
			yield(&c)
		})
}

func bitOf(doc, position uint32) int64 { return int64(doc^position*7919) * 11 }

// tight makes a few thousand words take every path that gigabytes do.
var tight = limits{
	blockBytes:   4 << 10,
	memoryBlocks: 2,
	batchBytes:   12 << 10,
	cells:        4000,
	pileBytes:    100,
	words:        1 << 18,
	textBytes:    8 << 20,
}

// newJob returns a job and the number of temporary files that it has made. The
// test fails if any is left.
func newJob(t *testing.T, postings []posted) (*Job, *int) {
	dir, made, l := t.TempDir(), new(int), tight
	t.Setenv("TMPDIR", dir)
	t.Cleanup(func() {
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("%s is left behind", left[0].Name())
		}
	})
	return &Job{
		Read:       fakeIndex{postings: postings}.read,
		Size:       800,
		Last:       NoLast,
		Words:      true,
		limits:     &l,
		Progress:   func(float64) {},
		Incomplete: func() bool { return true },
		Temp: func(ctx context.Context) (*evidence.Temp, error) {
			*made++
			return evidence.NewTemp(ctx)
		},
	}, made
}

// texts runs a job, and checks that each word lies where it says, with its proof.
func texts(t *testing.T, j *Job) (list []Text) {
	t.Helper()
	err := j.Run(t.Context(), func(text *Text) bool {
		for _, w := range text.Words {
			if token := text.Text[w.Start:w.End]; token == "" || strings.ContainsAny(token, " {|}[") ||
				w.Field.Span(nil).Start != bitOf(text.Doc, w.Position) || w.Field.Span(nil).Len != 9 {
				t.Fatalf("word %+v of document %d is %q", w, text.Doc, token)
			}
		}
		list = append(list, *text)
		return true
	})
	if err != nil {
		t.Fatal(err)
	}
	return list
}

func rows(list []Text) (rows []string) {
	for _, text := range list {
		rows = append(rows, fmt.Sprint(text.Doc, text.Pid, " ", text.Text))
	}
	return rows
}

// corpus returns the postings of random texts, and their rows.
func corpus(docs, pids []uint32, words uint32) (postings []posted, want []string) {
	random := rand.New(rand.NewPCG(7, uint64(words)))
	for _, doc := range docs {
		for _, pid := range pids {
			var tokens []string
			for position := range words {
				tokens = append(tokens, fmt.Sprint("w", random.IntN(1+random.IntN(300))))
				postings = append(postings, posted{tokens[position], doc, pid, position + 1})
			}
			postings = append(postings, posted{"", doc, pid, words})
			want = append(want, fmt.Sprint(doc, pid, " ", strings.Join(tokens, " ")))
		}
	}
	return postings, want
}

func ids(n, step uint32) (list []uint32) {
	for i := range n {
		list = append(list, 1+i*step)
	}
	return list
}

//ci:race
func TestSpillingChangesNothing(t *testing.T) {
	for name, c := range map[string]struct {
		docs, pids []uint32
		words      uint32
	}{
		"many documents":       {ids(600, 1), ids(2, 1), 25},
		"one far id":           {append(ids(300, 1), math.MaxUint32), ids(1, 1), 80},
		"the widest sort keys": {ids(40, 100_000_000), ids(20, 100_000_000), 30},
		"one long text":        {ids(1, 1), ids(1, 1), 30_000},
		"one of many pids":     {ids(1, 1), ids(500, 3), 40},
		"a few long documents": {ids(5, 9), ids(2, 1), 3000},
	} {
		t.Run(name, func(t *testing.T) {
			postings, want := corpus(c.docs, c.pids, c.words)
			for way := range 4 {
				j, made := newJob(t, postings)
				spill := way < 2
				j.Words = way%2 == 0
				if !spill {
					j.limits = nil
				}
				if got := rows(texts(t, j)); !slices.Equal(got, want) || (*made > 0) != spill {
					t.Errorf("with %d temporary files, the %d texts differ from the %d written", *made, len(got), len(want))
				}
			}
		})
	}
}

func TestGapsAndSharedPositions(t *testing.T) {
	for _, c := range []struct {
		postings        []posted
		want            string
		holed, doubtful bool
	}{
		{[]posted{{"a", 1, 1, 1}, {"b", 1, 1, 2}, {"", 1, 1, 2}}, "a b", false, false},
		{[]posted{{"a", 1, 1, 1}, {"b", 1, 1, 2}}, "a b", true, false},
		{[]posted{{"b", 1, 1, 3}, {"a", 1, 1, 5}, {"", 1, 1, 9}}, "[…2] b […1] a […4]", true, false},
		{[]posted{{"", 1, 1, 4}}, "[…4]", true, false},
		{[]posted{{"a", 1, 1, math.MaxUint32}}, "[…4294967294] a", true, false},
		{[]posted{{"c", 1, 1, 1}, {"a", 1, 1, 1}, {"b", 1, 1, 1}, {"x?", 1, 1, 2}, {"y", 1, 1, 2}, {"", 1, 1, 2}}, "{a|b|c} {x?|y}", false, true},
	} {
		j, _ := newJob(t, c.postings)
		for _, j.Words = range []bool{true, false} {
			if got := texts(t, j); len(got) != 1 || got[0].Text != c.want || got[0].Holed != c.holed || got[0].Doubtful != c.doubtful {
				t.Errorf("got %+v, want %q", got, c.want)
			}
		}
	}
}

func TestAccentsAreRestored(t *testing.T) {
	j, _ := newJob(t, []posted{
		{"résumé", 1, 1, 1},
		{"x", 1, 1, 2},
		{"año", 1, 1, 4},
		{"b", 1, 1, 4},
		{"é", 1, 1, 4},
		{"z", 1, 1, 5},
		{"plain", 2, 1, 1},
	})
	var got []string
	err := j.Run(t.Context(), func(text *Text) bool {
		got = append(got, text.Text, text.Accented)
		for _, w := range text.Words {
			got = append(got, text.Accented[w.AccentedStart:w.AccentedEnd])
		}
		return true
	})
	want := []string{"resume x […1] {ano|b|e} z", "résumé x […1] {año|b|é} z", "résumé", "x", "año", "b", "é", "z", "plain", "", ""}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestALengthAloneIsNoGap(t *testing.T) {
	j, _ := newJob(t, []posted{{"", 1, 1, 4}, {"a", 1, 2, 1}, {"", 1, 98, 4}, {"", 2, 5, 1}, {"", 2, 98, 4}, {"b", 3, 1, 1}, {"", 4, 98, 4}})
	j.Incomplete = func() bool { return false }
	if got := rows(texts(t, j)); !slices.Equal(got, []string{"1 2 a", "2 5 ", "3 1 b", "4 98 "}) {
		t.Errorf("got %q", got)
	}
}

func TestALongTextComesInPieces(t *testing.T) {
	postings, want := corpus(ids(1, 1), ids(1, 1), 250)
	j, _ := newJob(t, postings)
	j.limits.words = 100
	got := texts(t, j)
	if len(got) != 3 || !got[0].Continues || !got[1].Continues ||
		got[2].Continues || "1 1 "+got[0].Text+" "+got[1].Text+" "+got[2].Text != want[0] {
		t.Errorf("the pieces are %q", rows(got))
	}
}

func TestCountlessWordsAtOnePosition(t *testing.T) {
	var postings []posted
	for i := range 6000 {
		postings = append(postings, posted{fmt.Sprintf("w%05d", i), 1, 1, 1})
	}
	j, _ := newJob(t, postings)
	if got := texts(t, j); len(got) != 1 || strings.Count(got[0].Text, "|") != 5999 || !slices.IsSorted(strings.Split(got[0].Text[1:], "|")) {
		t.Errorf("%d texts, or words lost or out of order", len(got))
	}
}

func TestSelections(t *testing.T) {
	postings, want := corpus(ids(300, 2), ids(1, 1), 20)
	for name, c := range map[string]struct {
		choose func(*Job)
		want   []string
	}{
		"one id":        {func(j *Job) { j.First, j.Last = 21, 21 }, want[10:11]},
		"a page":        {func(j *Job) { j.First, j.Limit = 100, 7 }, want[50:57]},
		"a list":        {func(j *Job) { j.only([]uint32{599, 3, 4, 41}) }, []string{want[1], want[20], want[299]}},
		"an empty list": {func(j *Job) { j.only(nil) }, nil},
		"a test":        {func(j *Job) { j.Keep = func(doc uint32) bool { return doc > 590 } }, want[295:]},
	} {
		j, _ := newJob(t, postings)
		c.choose(j)
		if !slices.Equal(rows(texts(t, j)), c.want) {
			t.Errorf("%s selects other documents", name)
		}
	}
}

func TestUndecidedDocumentsAreLeftOutOfAPage(t *testing.T) {
	postings, want := corpus(ids(100, 2), ids(1, 1), 20)
	j, _ := newJob(t, postings)
	var leftOut []uint32
	j.Limit, j.Keep = 3, func(doc uint32) bool { return doc > 96 }
	j.Undecided, j.LeftOut = func(doc uint32) bool { return doc < 102 }, func(doc uint32) { leftOut = append(leftOut, doc) }
	if got := rows(texts(t, j)); !slices.Equal(got, want[51:54]) || !slices.Equal(leftOut, []uint32{97, 99, 101}) {
		t.Errorf("got %q, without %d", got, leftOut)
	}
}

func TestEveryEndRemovesTheTemporaryFile(t *testing.T) {
	postings, want := corpus(ids(600, 1), ids(1, 1), 50)
	broken := errors.New("broken")
	for name, c := range map[string]struct {
		prepare func(j *Job, cancel func())
		enough  int // texts after which the caller stops
		texts   int
		err     error
	}{
		"the caller stops": {func(*Job, func()) {}, 3, 3, nil},
		"cancelled while sorting": {func(j *Job, cancel func()) {
			read := j.Read
			j.Read = func(ctx context.Context, stretches index.Stretches) error {
				defer cancel()
				return read(ctx, stretches)
			}
		}, 0, 0, context.Canceled},
		"a read error": {func(j *Job, _ func()) { j.Read = fakeIndex{postings, broken}.read }, 0, len(want), broken},
		"no temporary file": {func(j *Job, _ func()) {
			j.Temp = func(context.Context) (*evidence.Temp, error) { return nil, broken }
		}, 0, 0, broken},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			j, made := newJob(t, postings)
			c.prepare(j, cancel)
			n := 0
			err := j.Run(ctx, func(*Text) bool {
				n++
				return n != c.enough
			})
			if !errors.Is(err, c.err) || n != c.texts || *made == 0 && name != "no temporary file" {
				t.Errorf("%d texts, %d temporary files, error %v", n, *made, err)
			}
		})
	}
}
