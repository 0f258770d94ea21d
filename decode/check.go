package decode

import (
	"context"
	"iter"
	"os"
	"path/filepath"

	"cifoscope/decode/internal/format"
)

// Check verifies a file, or a folder and all folders below it. It yields a
// report for the file, or for each folder that holds files. An error says that
// a path could not be checked at all; the other paths still follow.
func Check(ctx context.Context, path string, open Options, o CheckOptions) iter.Seq2[Report, error] {
	return func(yield func(Report, error) bool) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			yield(Report{Path: path}, err)
		case info.IsDir():
			checkTree(ctx, path, open, o, yield)
		default:
			result := checkFile(ctx, format.NewFolder(filepath.Dir(path)), path, open, o)
			yield(Report{Path: path, Files: []Result{result}}, nil)
		}
	}
}

func checkTree(ctx context.Context, dir string, open Options, o CheckOptions, yield func(Report, error) bool) bool {
	catalog, err := OpenCatalog(ctx, dir, open)
	if err != nil {
		return yield(Report{Path: dir}, err) && ctx.Err() == nil
	}
	if len(catalog.Files) > 0 && (!yield(catalog.Check(ctx, o)) || ctx.Err() != nil) {
		return false
	}
	for _, name := range catalog.Folders {
		if !checkTree(ctx, filepath.Join(dir, name), open, o, yield) {
			return false
		}
	}
	return true
}

func checkFile(ctx context.Context, folder *format.Folder, path string, open Options, o CheckOptions) Result {
	f, err := openIn(ctx, folder, path, open)
	if err != nil {
		return Result{Path: path, Err: err}
	}
	defer func() { _ = f.Close() }() // only read
	return f.Check(ctx, o)
}
