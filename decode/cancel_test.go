package decode_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/sample"
)

// A fuse is a context that is cancelled once it has been asked so many times.
type fuse struct {
	context.Context
	cancel func()
	left   atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) < 0 {
		f.cancel()
	}
	return f.Context.Err()
}

// statements are all that a piece of work has said.
type statements struct {
	sync.Mutex
	said map[string]bool
}

func (s *statements) say(text string) {
	s.Lock()
	defer s.Unlock()
	s.said[text] = true
}

func (s *statements) found(f annotate.Finding) { s.say(f.Rule.ID + " " + f.Message()) }

func (s *statements) checked(r decode.Result) {
	for _, f := range r.Findings {
		s.say(r.Path + " " + f.Rule.ID + " " + f.Message())
	}
	if r.Err == nil {
		s.say(fmt.Sprint(r.Path, " has ", r.Errors, " errors, is a ", r.Format, ", ignored: ", r.Ignored))
	}
}

func (s *statements) reported(r decode.Report) {
	for _, result := range r.Files {
		s.checked(result)
	}
	if r.Verdict != nil && r.Files[0].Err == nil { // the verdict on a lone file says that it was not read to the end
		s.say(fmt.Sprint(r.Verdict, r.Brief, r.Severity))
	}
}

func sayAll[T any](s *statements, items iter.Seq2[T, error]) (err error) {
	for item, e := range items {
		err = errors.Join(err, e)
		if e == nil {
			s.say(fmt.Sprintf("%+v", item))
		}
	}
	return err
}

type work func(context.Context, *statements) error

// run does the work until it has asked the context so many times, and says how often it did.
func (w work) run(t *testing.T, asks int64) (said map[string]bool, asked int64, err error) {
	f, s := new(fuse), &statements{said: map[string]bool{}}
	f.Context, f.cancel = context.WithCancel(t.Context())
	defer f.cancel()
	f.left.Store(asks)
	err = w(f, s)
	return s.said, asks - f.left.Load(), err
}

// works makes each kind of work on a catalog. What one holds open outlasts a run.
func works(t *testing.T, dir string) map[string]func() work {
	query, err := decode.ParseQuery("b* OR NOT the")
	if err != nil {
		t.Fatal(err)
	}
	plain := func(w work) func() work { return func() work { return w } }
	documents := func(filter decode.DocumentFilter) func() work {
		return plain(func(ctx context.Context, s *statements) error {
			filter.Notice, filter.Checked = s.say, s.checked
			return sayAll(s, decode.Documents(ctx, dir, decode.Options{}, filter))
		})
	}
	check := func(path string) func() work {
		return plain(func(ctx context.Context, s *statements) (err error) {
			for r, e := range decode.Check(ctx, path, decode.Options{}, decode.CheckOptions{Found: s.found}) {
				s.reported(r)
				err = errors.Join(err, e)
			}
			return err
		})
	}
	index := filepath.Join(dir, sample.DemoTornFile)
	return map[string]func() work{
		"deleted":      documents(decode.DocumentFilter{DeletedOnly: true}),
		"one document": documents(decode.DocumentFilter{Doc: sample.DemoReplaced}),
		"check":        check(dir),
		"check a file": check(index),
		"list": plain(func(ctx context.Context, s *statements) error {
			return sayAll(s, decode.ListDocuments(ctx, dir, decode.Options{}, decode.DocumentFilter{Notice: s.say, Checked: s.checked}))
		}),
		"find": plain(func(ctx context.Context, s *statements) error {
			return sayAll(s, decode.Find(ctx, dir, query, decode.Options{}, decode.FindOptions{Notice: s.say, Checked: s.checked}))
		}),
		"FIXML": plain(func(ctx context.Context, s *statements) error {
			return sayAll(s, decode.FIXMLDocuments(ctx, dir, decode.Options{}, decode.FIXMLOptions{Checked: s.checked}))
		}),
		"an open catalog": func() work {
			c := openFolder(t, dir)
			return func(ctx context.Context, s *statements) error {
				r, err := c.Check(ctx, decode.CheckOptions{Found: s.found})
				s.reported(r)
				return errors.Join(err, sayAll(s, c.ListDocuments(ctx, decode.DocumentFilter{Notice: s.say})))
			}
		},
		"an open file": func() work {
			f := openPath(t, index)
			return func(ctx context.Context, s *statements) error {
				r := f.Check(ctx, decode.CheckOptions{Found: s.found})
				s.checked(r)
				for term, err := range f.Terms(ctx, decode.TermFilter{}) {
					r.Err = errors.Join(r.Err, err)
					if err == nil {
						s.say(fmt.Sprint(term.KeyHex, term.Pid, term.DocCount, term.Partial, term.Recovered))
					}
				}
				return r.Err
			}
		},
	}
}

// Work that is stopped fails to read sound files. It must not blame them, then or later.
//
//ci:race
func TestCancelledWorkSaysNothingOfItsOwn(t *testing.T) {
	demo := t.TempDir()
	if err := sample.Demo(demo); err != nil {
		t.Fatal(err)
	}
	server := sampleCatalog(t, sample.Options{Version: sample.ServerVersion, Size: 20 << 10})
	for catalog, dir := range map[string]string{"demo": demo, "Index Server": server} {
		for name := range works(t, dir) {
			t.Run(catalog+"/"+name, func(t *testing.T) {
				t.Parallel()
				start := works(t, dir)[name]
				whole, asked, err := start().run(t, 1<<62)
				if err != nil {
					t.Fatal(err)
				}
				for n := int64(0); n < asked; n += 1 + n/5 {
					w := start()
					said, _, err := w.run(t, n)
					for text := range said {
						if !whole[text] {
							t.Errorf("stopped at %d of %d, it says: %.200s", n, asked, text)
							break
						}
					}
					if len(said) < len(whole) && !errors.Is(err, context.Canceled) {
						t.Errorf("stopped at %d of %d, it makes %d of %d statements and ends with %v", n, asked, len(said), len(whole), err)
					}
					if !strings.HasPrefix(name, "an open") {
						continue
					}
					if again, _, err := w.run(t, 1<<62); err != nil || !maps.Equal(again, whole) {
						t.Errorf("after a stop at %d of %d, it makes %d statements for %d, or others: %v", n, asked, len(again), len(whole), err)
					}
				}
			})
		}
	}
}
