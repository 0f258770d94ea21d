package cli

import (
	"context"

	"cifoscope/decode"
)

// A fileTeller gives the notices about a file that a command has opened itself.
type fileTeller struct {
	*app
	file *decode.File
	// catalog is the folder whose notices they are folded with. Those of a file that
	// is named on its own are few, and are printed at once.
	catalog string
}

func (a *app) about(f *decode.File) fileTeller { return fileTeller{app: a, file: f} }

func (t fileTeller) note(kind decode.NoticeKind, text string) {
	t.tell(decode.Notice{Source: t.catalog, File: t.file.Path(), Kind: kind, Text: text})
}

// assumptions tells what the output rests on.
func (t fileTeller) assumptions() {
	if transform := t.file.Transform(); transform != "" {
		t.note(decode.Note, "offsets are those of the bytes "+transform)
	}
	for _, p := range inferred(t.file.Parameters()) {
		t.note(decode.Inference, describeParameter(p))
	}
}

// result tells the errors of a check, and returns why it could not finish.
func (t fileTeller) result(r decode.Result) error {
	if r.Err != nil {
		return r.Err
	}
	for _, n := range r.Notices() {
		t.note(n.Kind, n.Text)
	}
	return nil
}

// containerFaults tells what the file's container does not vouch for, for a command
// that does not check the file.
func (t fileTeller) containerFaults(ctx context.Context) error {
	return t.result(t.file.CheckContainer(ctx))
}

// shownLosses is how many lost stretches a file is told with.
const shownLosses = 5

// damage checks a file whose contents have been printed, and tells its errors and what they have cost.
func (t fileTeller) damage(ctx context.Context) error {
	ctx, done := t.working(ctx, "checking "+t.file.Path())
	defer done()
	t.out.flush()
	r := t.file.Check(ctx, decode.CheckOptions{})
	if err := t.result(r); err != nil || !damaged(r.Survival) {
		return err
	}
	kind := decode.NotSearched
	if r.Errors > 0 {
		kind = decode.Lost
	}
	t.note(kind, describeSurvival(r.Survival))
	for _, l := range r.Survival.Losses[:min(len(r.Survival.Losses), shownLosses)] {
		t.note(kind, describeLoss(l))
	}
	return nil
}
