package decode

import (
	"context"
	"iter"
	"os"
	"path/filepath"

	"cifoscope/annotate"
	"cifoscope/decode/internal/format"
)

// A Report is what a check of a folder, or of one file alone, has found.
type Report struct {
	Path    string
	Catalog *Catalog // nil for a file alone
	// Files has a result for each file that is there, and for each missing file
	// that has a finding. The rules between files are in the result of the file
	// that holds the finding's span.
	Files []Result
	// Verdict says in plain words what is damaged and what survives: a headline, then
	// further sentences.
	Verdict []string
	// Severity is that of the worst error or warning; zero if there is none.
	Severity annotate.Severity
}

// Check verifies a file, or a folder and all folders below it. It yields a
// report for the file, or for each folder that holds files. An error says that
// a path could not be checked at all; the other paths still follow. Links to
// folders are not followed, since they may form a loop.
func Check(ctx context.Context, path string, open Options, o CheckOptions) iter.Seq2[Report, error] {
	return func(yield func(Report, error) bool) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			yield(Report{Path: path}, err)
		case info.IsDir():
			checkTree(ctx, path, open, o, yield)
		default:
			result := checkFile(ctx, format.NewFolder(filepath.Dir(path)), path, open, func(f *File) Result { return f.Check(ctx, o) })
			report := Report{Path: path, Files: []Result{result}}
			report.conclude(nil, o.Quick)
			yield(report, nil)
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
		below := filepath.Join(dir, name)
		if info, err := os.Lstat(below); err == nil && !info.IsDir() {
			continue
		}
		if !checkTree(ctx, below, open, o, yield) {
			return false
		}
	}
	return true
}

func checkFile(ctx context.Context, folder *format.Folder, path string, open Options, check func(*File) Result) Result {
	f, err := openIn(ctx, folder, path, open)
	if err != nil {
		return Result{Path: path, Err: err}
	}
	defer func() { _ = f.Close() }() // only read
	return check(f)
}
