package decode

import (
	"context"

	"cifoscope/decode/internal/file"
)

// Work that is cancelled fails to read sound files, and what it then concludes is not
// about the evidence. So a caller's functions, which may be nil, hear nothing of it.

func hearNotices(ctx context.Context, hear func(string)) func(string) {
	return func(message string) {
		if hear != nil && ctx.Err() == nil {
			hear(message)
		}
	}
}

func hearChecks(ctx context.Context, hear func(Result)) func(file.Result) {
	return func(r file.Result) {
		if hear != nil && ctx.Err() == nil {
			hear(newResult(r))
		}
	}
}
