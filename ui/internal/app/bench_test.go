package app

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"cifoscope/decode"
	"cifoscope/internal/sample"
	"cifoscope/ui/internal/shell"
	"cifoscope/ui/internal/task"
)

// benchIndex returns the content index that CIFOSCOPE_BENCH_INDEX names, or else
// a generated one.
func benchIndex(b *testing.B) string {
	if path := os.Getenv("CIFOSCOPE_BENCH_INDEX"); path != "" {
		return path
	}
	dir := b.TempDir()
	if err := sample.Write(b.Context(), dir, sample.Options{Size: 16 << 20}); err != nil {
		b.Fatal(err)
	}
	return filepath.Join(dir, sample.Master+".ci")
}

// A frame is what the program has drawn after a message.
type frame struct {
	text    string
	keys    int  // received so far
	waiting bool // for work that a key has asked for
}

// A live program runs in Bubble Tea's own loop, at 120×40, and reports its frames.
type live struct {
	*Model
	b       *testing.B
	program *tea.Program
	frames  chan frame
	stop    func()

	sent, received int
}

func (l *live) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if _, isKey := msg.(tea.KeyMsg); isKey {
		l.received++
	}
	_, cmd := l.Model.Update(msg)
	return l, cmd
}

func (l *live) View() string {
	f := frame{l.Model.View(), l.received, len(l.held) > 0 || l.sh.Tasks.Newest(task.Awaited, task.Shown) != nil}
	select { // only the latest frame matters
	case <-l.frames:
	default:
	}
	l.frames <- f
	return f.text
}

// launch starts the program and waits until its first record is unfolded.
func launch(b *testing.B, path, notes string) *live {
	l := begin(b, path, notes)
	l.await(unfolded)
	return l
}

func unfolded(f frame) bool { return !f.waiting && strings.Contains(f.text, "Link") }

func begin(b *testing.B, path, notes string) *live {
	ctx, cancel := context.WithCancel(b.Context())
	l := &live{b: b, frames: make(chan frame, 1), Model: New(ctx, Options{
		Config: shell.Config{Path: path, CaseFile: notes}, Terminal: io.Discard, After: tea.Tick,
		Getenv: func(name string) string { return map[string]string{"COLORTERM": "truecolor"}[name] },
	})}
	program, restore := Program(ctx, l, tea.WithInput(nil), tea.WithOutput(io.Discard))
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_, _ = program.Run() // ends with the context's error
	}()
	l.program, l.stop = program, func() {
		cancel()
		<-ended
		restore()
		if err := l.Close(); err != nil {
			b.Fatal(err)
		}
	}
	program.Send(tea.WindowSizeMsg{Width: 120, Height: 40})
	return l
}

// await returns the first frame that passes a test.
func (l *live) await(test func(frame) bool) (f frame) {
	timeout := time.NewTimer(5 * time.Minute)
	defer timeout.Stop()
	for {
		select {
		case f = <-l.frames:
			if test(f) {
				return f
			}
		case <-timeout.C:
			l.b.Fatalf("the screen has stopped at:\n%s", ansi.Strip(f.text))
		}
	}
}

func (l *live) press(key string) frame {
	l.sent++
	l.program.Send(keyOf(key))
	return l.await(func(f frame) bool { return f.keys == l.sent && !f.waiting })
}

func caseFile(b *testing.B) string { return filepath.Join(b.TempDir(), "case.json") }

// BenchmarkFirstScreen times the start, up to the first frame with the bytes and
// the top of the tree. Its record-ms go on to the one with the first record
// unfolded, which lists every document of the index.
func BenchmarkFirstScreen(b *testing.B) {
	path, notes := benchIndex(b), caseFile(b)
	var toRecord time.Duration
	for b.Loop() {
		start := time.Now()
		l := begin(b, path, notes)
		f := l.await(func(f frame) bool { return strings.Contains(f.text, "Records") || unfolded(f) })
		b.StopTimer()
		if !unfolded(f) {
			l.await(unfolded)
		}
		toRecord += time.Since(start)
		l.stop()
		b.StartTimer()
	}
	b.ReportMetric(toRecord.Seconds()*1000/float64(b.N), "record-ms")
}

// BenchmarkKeys times keys, each up to the frame that shows its result, while the
// check runs. An operation is 200 keys in the tree and the hex pane.
func BenchmarkKeys(b *testing.B) {
	path, notes := benchIndex(b), caseFile(b)
	round := strings.Fields("j j j l j j h h j pgdn k k j l j pgup tab j j l l pgdn b j b k tab tab ? esc f esc")
	var times []time.Duration
	for b.Loop() {
		for goal := len(times) + 200; len(times) < goal; {
			l, before := launch(b, path, notes), len(times)
			l.press("/")
			l.press("m")
			for i, f := 0, l.press("enter"); len(times) < goal && strings.Contains(f.text, "checking"); i++ {
				time.Sleep(time.Millisecond) // the check takes its cores back
				start := time.Now()
				f = l.press(round[i%len(round)])
				times = append(times, time.Since(start))
			}
			l.stop()
			if len(times) == before {
				b.Skip("the index is so small that its check ends before the first key")
			}
		}
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(times[len(times)*99/100].Seconds()*1000, "p99-ms")
}

// BenchmarkGoTo times a jump in a program that has just started, from Enter to the
// frame with the fields of that place.
func BenchmarkGoTo(b *testing.B) {
	path, notes := benchIndex(b), caseFile(b)
	f, err := decode.Open(b.Context(), path, decode.Options{})
	if err != nil {
		b.Fatal(err)
	}
	size := f.Size()
	if err := f.Close(); err != nil {
		b.Fatal(err)
	}
	// Offsets differ from one operation to the next, and miss the page signatures.
	offset := func(i int) int64 { return (size/2+int64(i)*7_654_321%(size/2))/sample.PageSize*sample.PageSize + 2000 }
	for _, jump := range []struct {
		name, prompt string
		text         func(i int) (typed, shown string)
	}{
		{"offset", ":", func(i int) (string, string) { return fmt.Sprint(offset(i)), fmt.Sprintf("%x", offset(i)) }},
		{"term", "/", func(i int) (string, string) { return "prst"[i%4:][:1], "Found the term" }},
		{"end", ":", func(int) (string, string) { return "-5", "Slack" }},
	} {
		b.Run(jump.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				b.StopTimer()
				l := launch(b, path, notes)
				typed, shown := jump.text(i)
				l.press(jump.prompt + typed)
				b.StartTimer()
				f := l.press("enter")
				b.StopTimer()
				l.stop()
				if !strings.Contains(f.text, shown) {
					b.Fatalf("the screen does not show %q:\n%s", shown, ansi.Strip(f.text))
				}
				b.StartTimer()
			}
		})
	}
}
