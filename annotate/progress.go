package annotate

import "context"

// A Progress is told how far long work has come. It may be called often, and
// from any goroutine, so it must return at once.
type Progress func(done, total int64)

type progressKey struct{}

// WithProgress returns a context under which long work reports to p.
func WithProgress(ctx context.Context, p Progress) context.Context {
	return context.WithValue(ctx, progressKey{}, p)
}

// ProgressOf returns the Progress of a context, or one that does nothing.
func ProgressOf(ctx context.Context) Progress {
	if p, _ := ctx.Value(progressKey{}).(Progress); p != nil {
		return p
	}
	return func(int64, int64) {}
}
