package decode

import (
	"context"
	"slices"

	"cifoscope/decode/internal/cifo/index"
	"cifoscope/decode/internal/cifo/storage"
	"cifoscope/decode/internal/rebuild"
)

// judge returns what tells the states of a component's documents. It reads the
// document sets or the fresh log when they are first needed.
func (r *documentRun) judge(ctx context.Context, c *rebuild.Component, f *File, chosen []*rebuild.Component) (_ rebuild.Judge, err error) {
	if f.format == index.Content {
		if !r.setsOpen {
			r.setsOpen, err = true, r.openSets(ctx, chosen)
		}
		return rebuild.NewJudge(c, r.all), err
	}
	if r.freshLog == nil {
		r.freshLog, err = storage.ReadFreshLog(ctx, r.folder)
		if caveat := rebuild.LogCaveat(r.freshLog); caveat != "" {
			r.filter.Notice(caveat)
		}
	}
	return rebuild.NewLogJudge(c, r.freshLog, r.filter.Notice), err
}

// openSets reads the sets that the states of the chosen components depend on.
func (r *documentRun) openSets(ctx context.Context, chosen []*rebuild.Component) error {
	others := slices.DeleteFunc(slices.Clone(r.all), func(c *rebuild.Component) bool {
		return c.Standing != rebuild.Live || slices.Contains(chosen, c)
	})
	for _, group := range [][]*rebuild.Component{chosen, others} {
		for _, c := range group {
			trouble, err := c.OpenSet(ctx, r.folder)
			if err != nil {
				return err
			}
			if trouble != "" {
				r.filter.Notice(trouble)
			}
		}
		if !slices.ContainsFunc(chosen, (*rebuild.Component).HasSet) {
			return nil // the others' sets would tell nothing
		}
	}
	if !r.listed && slices.ContainsFunc(chosen, (*rebuild.Component).HasOutdated) {
		r.filter.Notice("no sound index table lists the components: a document that is called deleted may have a newer copy in one that is not in the folder")
	}
	for _, c := range rebuild.Reticent(r.all, chosen) {
		// An index that cannot be read is reported when its own turn comes.
		if f, err := r.open(ctx, c); err == nil {
			if f.format == index.Content {
				c.FindOutdated(ctx, f.decoder.Index, len(r.all))
			}
			_ = f.Close() // only read
		}
	}
	return ctx.Err()
}
