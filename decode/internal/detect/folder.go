package detect

import (
	"context"
	"sync"

	"cifoscope/decode/internal/format"
)

// found holds the detections of a folder's files.
type found struct {
	sync.Mutex
	byName map[string]Detection
}

// Once is Detect for a file that may have been detected since its folder is held.
func Once(in *format.Input) Detection {
	known := format.Shared(in.Folder, func() *found { return &found{byName: map[string]Detection{}} })
	known.Lock()
	d, ok := known.byName[in.Name]
	known.Unlock()
	if !ok {
		d = Detect(in)
		known.Lock()
		defer known.Unlock()
		known.byName[in.Name] = d
	}
	return d
}

// In detects a file of a folder, and returns its size too.
func In(ctx context.Context, folder *format.Folder, name string) (Detection, int64, error) {
	in, done, err := folder.Take(ctx, name)
	if err != nil {
		return Detection{}, 0, err
	}
	defer done()
	return Once(in), in.Size, nil
}
