package app

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
)

// A busyUser has the work run in goroutines, as the real program does, and draws
// frames meanwhile. The other tests run it in turn, so only these can show a race.
type busyUser struct {
	*user
	answers chan tea.Msg
	running int
}

func openBusy(t *testing.T, path string) *busyUser {
	return &busyUser{user: open(t, path).resize(80, 24).stall(), answers: make(chan tea.Msg)}
}

// turn starts the new work, and takes an answer or else draws a frame.
func (u *busyUser) turn() {
	for _, cmd := range u.work {
		if cmd != nil {
			u.running++
			go func() { u.answers <- cmd() }()
		}
	}
	u.work = nil
	select {
	case msg := <-u.answers:
		u.running--
		if batch, ok := msg.(tea.BatchMsg); ok {
			u.work = batch
		} else if msg != nil {
			u.update(msg)
		}
	case <-time.After(time.Millisecond):
		u.update(tick{})
	}
}

func (u *busyUser) finish() {
	for u.turn(); u.running > 0 || slices.ContainsFunc(u.work, func(cmd tea.Cmd) bool { return cmd != nil }); {
		u.turn()
	}
}

//ci:race
func TestConcurrentWorkGivesTheSameScreens(t *testing.T) {
	t.Parallel()
	index := imagetest.File{Path: "pagefile.sys", Data: must(os.ReadFile(inDemo(sample.DemoIndex)))}
	image := writeFile(t, "disk.raw", imagetest.MBR(imagetest.NTFS(index)))
	long := writeCatalog(t, sample.Options{Size: 100 << 10, Documents: 9000})
	for _, c := range [][3]string{
		{demo, "r enter", "page 2 is torn"},
		{demo, "S", "Terms that take most space"},
		{demo, "R", "repairable"},
		{demo, "/ letterbox enter n enter", `These bits put "letterbox"`},
		{demo, "D e " + filepath.Join(t.TempDir(), "list.csv") + " enter", "Wrote 3 rows"},
		{demo, "up up enter / budget enter m seen enter x", "ALTERED VIEW"},
		{image, "C G enter", "Link"},
		{long, "d G", "· component"},
	} {
		u := openBusy(t, c[0])
		for key := range strings.FieldsSeq(c[1]) {
			u.press("%s", key)
			u.finish()
		}
		u.sees(c[2])
	}
}

//ci:race
func TestConcurrentWorkIsOvertakenByKeys(t *testing.T) {
	t.Parallel()
	keys := strings.Fields("d D s r f n ] esc esc enter enter down G tab /|budget|enter")
	r, u := rand.New(rand.NewPCG(1, 0)), openBusy(t, demo)
	for range 120 {
		u.press("%s", strings.ReplaceAll(keys[r.IntN(len(keys))], "|", " "))
		u.turn()
		u.isPlain()
	}
	u.finish()
	if len(u.model.sh.Tasks.Jobs()) > 0 {
		u.fail("a job has had no answer")
	}
}
