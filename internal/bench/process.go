package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// A cost is what one run of a command has taken.
type cost struct {
	wall, cpu time.Duration
	peak      int64 // bytes of resident memory; zero if the system does not say
	stopped   bool  // by the time limit
}

// output runs a command that must succeed.
func (b *bench) output(cmd *exec.Cmd) string {
	if b.err != nil {
		return ""
	}
	out, err := cmd.CombinedOutput()
	if err != nil {
		b.fail(fmt.Errorf("%s: %w\n%s", strings.Join(cmd.Args, " "), err, out))
	}
	return string(out)
}

// measure runs a command, which may find damage but must not fail. A limit of
// zero is none.
func (b *bench) measure(cmd *exec.Cmd, limit time.Duration) cost {
	var messages bytes.Buffer
	cmd.Stderr = &messages
	b.fail(forgetPeak())
	start := time.Now()
	if b.err == nil {
		b.fail(cmd.Start())
	}
	if b.err != nil {
		return cost{}
	}
	inTime := func() bool { return true }
	if limit != 0 {
		inTime = time.AfterFunc(limit, func() { interrupt(cmd.Process) }).Stop
	}
	err := cmd.Wait()
	state := cmd.ProcessState
	c := cost{wall: time.Since(start), cpu: state.UserTime() + state.SystemTime(), peak: peakMemory(state), stopped: !inTime()}
	if err != nil && state.ExitCode() != 1 && !c.stopped {
		b.fail(fmt.Errorf("%s: %w\n%s", strings.Join(cmd.Args, " "), err, &messages))
	}
	return c
}

// fastest runs commands in turn, for some rounds, and returns each one's best
// run. Taking turns lets a busy spell of the machine hit all alike.
func (b *bench) fastest(rounds int, commands ...func() *exec.Cmd) []cost {
	best := make([]cost, len(commands))
	for round := range rounds {
		for i, command := range commands {
			if c := b.measure(command(), 0); round == 0 || c.wall < best[i].wall {
				best[i] = c
			}
		}
	}
	return best
}

// interrupt lets a process clean up, where the system can.
func interrupt(p *os.Process) {
	if p.Signal(os.Interrupt) != nil {
		_ = p.Kill() // it may have ended by now
	}
}
