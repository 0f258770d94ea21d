package decode

import (
	"context"

	"cifoscope/decode/internal/file"
)

// Work that is cancelled fails to read sound files, and what it then concludes is not
// about the evidence. So a caller's functions, which may be nil, are told nothing of it.

func passNotices(ctx context.Context, visit func(string)) func(string) {
	return func(message string) {
		if visit != nil && ctx.Err() == nil {
			visit(message)
		}
	}
}

func passChecks(ctx context.Context, visit func(Result)) func(file.Result) {
	return func(r file.Result) {
		if visit != nil && ctx.Err() == nil {
			visit(newResult(r))
		}
	}
}
