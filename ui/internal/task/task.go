// Package task runs the work that may wait for the disk, away from the loop
// that handles keys. An answer comes back as a message and is applied on that
// loop, unless its job has been cancelled or replaced in the meantime.
package task

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/annotate"
)

// Patience is how long a job may take before the screen shows that it waits.
const Patience = 100 * time.Millisecond

// A Kind says how a job relates to the person at the keyboard.
type Kind uint8

// The kinds.
const (
	Quiet     Kind = iota // its owner shows its progress, if anyone does
	Shown                 // the status line shows its progress, and Esc cancels it
	Awaited               // Shown, and its answer changes what the next key means
	Unfailing             // Quiet, and the program does not end before it has
)

// A Job is one piece of work under way.
type Job struct {
	Label string
	Kind  Kind

	started time.Time
	cancel  context.CancelFunc
	share   atomic.Uint64 // the bits of a float64
	over    bool
}

// Share returns the part of the work that is done, from 0 to 1.
func (j *Job) Share() float64 { return math.Float64frombits(j.share.Load()) }

// Slow reports whether the job has run for long enough to be noticed.
func (j *Job) Slow() bool { return time.Since(j.started) >= Patience }

func (j *Job) report(done, total int64) {
	if total > 0 {
		j.share.Store(math.Float64bits(min(max(float64(done)/float64(total), 0), 1)))
	}
}

// Cancel stops the job. Its answer will be dropped.
func (j *Job) Cancel() {
	j.over = true
	j.cancel()
}

// A Slot holds at most one job: a new one cancels the one before.
type Slot struct{ job *Job }

// Job returns the job under way, or nil.
func (s *Slot) Job() *Job {
	if s.job == nil || s.job.over {
		return nil
	}
	return s.job
}

// Busy reports whether a job is under way.
func (s *Slot) Busy() bool { return s.Job() != nil }

// Cancel stops the job under way, if there is one.
func (s *Slot) Cancel() {
	if s.job != nil {
		s.job.Cancel()
	}
}

// A Runner starts jobs. Only the loop that handles keys may use it.
type Runner struct {
	ctx     context.Context
	jobs    []*Job
	pending []tea.Cmd
}

// NewRunner returns a runner whose jobs end with a context.
func NewRunner(ctx context.Context) *Runner { return &Runner{ctx: ctx} }

// An Answer is the message with which a job ends.
type Answer struct {
	job   *Job
	apply func()
}

// Apply hands the answer to the one who asked, unless it is stale.
func (a Answer) Apply() {
	if !a.job.over {
		a.job.over = true
		a.apply()
	}
}

// Work runs on a goroutine of its own, and may touch nothing that the screen
// uses. It returns the function that applies its result, which may.
type Work func(ctx context.Context) (apply func())

// Start starts work in a slot, or in none if that is nil.
func (r *Runner) Start(slot *Slot, kind Kind, label string, work Work) {
	ctx, cancel := context.WithCancel(r.ctx)
	job := &Job{Label: label, Kind: kind, started: time.Now(), cancel: cancel}
	if slot != nil {
		slot.Cancel()
		slot.job = job
	}
	r.jobs = append(r.jobs, job)
	r.pending = append(r.pending, func() tea.Msg {
		defer cancel()
		return Answer{job, work(annotate.WithProgress(ctx, job.report))}
	})
}

// Do runs something that gives no answer.
func (r *Runner) Do(work func()) {
	r.pending = append(r.pending, func() tea.Msg {
		work()
		return nil
	})
}

// Commands returns the work that has been started since the last call.
func (r *Runner) Commands() []tea.Cmd {
	pending := r.pending
	r.pending = nil
	return pending
}

// Jobs returns the jobs under way, oldest first.
func (r *Runner) Jobs() []*Job {
	r.jobs = slices.DeleteFunc(r.jobs, func(j *Job) bool { return j.over })
	return r.jobs
}

// Newest returns the latest job under way of one of some kinds, or nil.
func (r *Runner) Newest(kinds ...Kind) *Job {
	for _, job := range slices.Backward(r.Jobs()) {
		if slices.Contains(kinds, job.Kind) {
			return job
		}
	}
	return nil
}
