package damage

import (
	"context"
	"runtime"
	"sync"

	"cifoscope/annotate"
	"cifoscope/decode"
	"cifoscope/internal/words"
	"cifoscope/ui/internal/canvas"
	"cifoscope/ui/internal/keys"
	"cifoscope/ui/internal/label"
	"cifoscope/ui/internal/task"
	"cifoscope/ui/internal/theme"
)

// A Check is the background check of a file or a catalog.
type Check struct {
	// Findings, and their counts, grow while the check runs.
	Findings                  []annotate.Finding
	Errors, Warnings, Omitted int
	Done                      bool
	Err                       error // why not all could be checked

	slot      task.Slot
	reported  *inbox
	undecoded bool // the one file that was checked
}

// An inbox carries findings from the check's goroutine to the screen's.
type inbox struct {
	mu    sync.Mutex
	found []annotate.Finding
}

func (in *inbox) add(f annotate.Finding) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.found = append(in.found, f)
}

func (in *inbox) take() (found []annotate.Finding) {
	in.mu.Lock()
	defer in.mu.Unlock()
	found, in.found = in.found, nil
	return found
}

// Start begins the check anew, leaving a core to the screen. The function that
// run returns is to call Finish.
func (c *Check) Start(tasks *task.Runner, run func(context.Context, decode.CheckOptions) (apply func())) {
	c.Stop()
	*c = Check{reported: new(inbox)}
	options := decode.CheckOptions{Workers: max(runtime.NumCPU()-1, 1), Found: c.reported.add}
	tasks.Start(&c.slot, task.Quiet, "checking", func(ctx context.Context) func() { return run(ctx, options) })
}

// Finish replaces what has been reported so far by the results.
func (c *Check) Finish(results ...decode.Result) {
	c.Stop()
	*c = Check{Done: true, undecoded: len(results) == 1 && results[0].Undecoded}
	for _, r := range results {
		c.Findings = append(c.Findings, r.Findings...)
		c.Errors, c.Warnings, c.Omitted = c.Errors+r.Errors, c.Warnings+r.Warnings, c.Omitted+r.Omitted
		if c.Err == nil {
			c.Err = r.Err
		}
	}
}

// Poll takes in the findings made since the last call, and reports whether
// there were any.
func (c *Check) Poll() bool {
	if c.reported == nil {
		return false
	}
	found := c.reported.take()
	for _, f := range found {
		c.Findings = append(c.Findings, f)
		switch f.Rule.Severity {
		case annotate.Error:
			c.Errors++
		case annotate.Warning:
			c.Warnings++
		case annotate.Note:
		}
	}
	return len(found) > 0
}

// Running reports whether the check is under way.
func (c *Check) Running() bool { return c.slot.Busy() }

// Stop cancels the check. What it has found stays.
func (c *Check) Stop() {
	c.slot.Cancel()
	c.reported = nil
}

// StopByHand stops the check and says so, if it is running.
func (c *Check) StopByHand(say func(string)) bool {
	running := c.Running()
	if running {
		c.Stop()
		say("The check is stopped; " + keys.Reload.Label() + " starts it again.")
	}
	return running
}

// NothingFound words an empty list of findings.
func (c *Check) NothingFound() string {
	if c.Done && c.Err == nil {
		return "The check has found nothing."
	}
	return "No findings so far; not everything has been checked."
}

// Remark says why the list of findings is not all, if it is not.
func (c *Check) Remark() string {
	switch {
	case c.Omitted > 0:
		return words.Number(c.Omitted) + " more left out"
	case c.Running():
		return "still checking"
	}
	return ""
}

// Share returns the part that has been checked, from 0 to 1.
func (c *Check) Share() float64 {
	if job := c.slot.Job(); job != nil {
		return job.Share()
	}
	if c.Done && c.Err == nil {
		return 1
	}
	return 0
}

// Status words the state of the check. What is not checked is never called good.
func (c *Check) Status() (line canvas.Line) {
	if c.Errors > 0 {
		line = line.Add("✗ "+words.Count(c.Errors, "error")+"  ", theme.Bad.Bold())
	}
	if c.Warnings > 0 {
		line = line.Add("! "+words.Count(c.Warnings, "warning")+"  ", theme.Warn.Plain())
	}
	switch {
	case c.Running():
		return line.Add("checking "+label.Percent(c.Share()), theme.Info.Plain())
	case !c.Done:
		return line.Add("check stopped", theme.Warn.Plain())
	case c.Err != nil:
		return line.Add("not all checked", theme.Warn.Plain())
	case c.undecoded:
		return line.Add("not decoded", theme.Muted.Plain())
	case len(line) == 0:
		return line.Add("✓ no error found", theme.Good.Plain())
	}
	return line.Add("checked", theme.Muted.Plain())
}
