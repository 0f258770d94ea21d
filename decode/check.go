package decode

import (
	"context"
	"errors"
	"iter"
	"maps"
	"path/filepath"
	"slices"

	"cifoscope/annotate"
	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/crosscheck"
	"cifoscope/decode/internal/discover"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/verdict"
	"cifoscope/decode/internal/windows"
	"cifoscope/internal/evidence"
)

// ErrLink says that a link to a folder was passed over in a tree: it may lead out of
// the evidence, or in a loop. It is followed if it is the path that is given.
var ErrLink = evidence.ErrLink

// A Report is what a check of a folder, or of one file alone, has found.
type Report struct {
	Path    string
	Catalog *Catalog // nil for a file alone
	// Container is set if the report is on a container's own structures. It comes
	// before those on what the container holds, has one result, and no verdict.
	Container *Container
	// Deleted says that the file, or those of the folder, are deleted ones of an NTFS
	// volume, or carved finds.
	Deleted bool
	// Files has a result for each file that is there, and for each missing file
	// that has a finding. The rules between files are in the result of the file
	// that holds the finding's span.
	Files []Result
	// Verdict says in plain words what is damaged and what survives: a headline, then
	// further sentences.
	Verdict []string
	// Summary is the verdict without what the findings say, for a reader who has those.
	Summary []string
	// Outlook is "sound"; "repairable" if Repair restores everything; "loss"; or "unknown".
	Outlook string
	// Advice has a sentence on what to do about each kind of problem.
	Advice []string
	// Restorable has the paths of the damaged files that Repair restores.
	Restorable []string
	// Brief has a short line for each damaged file. With the headline, it is the
	// verdict without its figures.
	Brief []string
	// Severity is that of the worst error or warning; zero if there is none.
	Severity annotate.Severity
}

// Check verifies a file, or a folder and all folders below it. It yields a
// report for the file, or for each folder that holds files. An error says that
// a path could not be checked at all; the other paths still follow. A link to
// a folder is not followed; see CheckOptions.Skipped. An archive or a disk image is a
// folder, below which only the folders with files of known formats are checked.
func Check(ctx context.Context, path string, open Options, o CheckOptions) iter.Seq2[Report, error] {
	return func(yield func(Report, error) bool) {
		ctx := evidence.Protect(ctx, path)
		if open.Format != "" { // then even what looks like a container is a file
			if at, err := evidence.LocateFile(ctx, path); err == nil && at.Name != "" {
				checkAt(ctx, at, path, open, o, yield)
				return
			}
		}
		for step := range discover.Walk(ctx, path, discover.Options{Carve: o.Carve}, orIgnore(o.Notice)) {
			more := true
			switch isLink := errors.Is(step.Err, ErrLink); {
			case isLink && o.Skipped != nil:
				o.Skipped(step.Path, step.Err)
			case isLink, step.Again:
			case step.Err != nil:
				more = yield(Report{Path: step.Path}, step.Err)
			case step.Container != nil:
				more = yield(containerReport(ctx, step.Container, o), nil)
			case step.Only != nil:
				more = !slices.ContainsFunc(step.Only, func(name string) bool {
					step.Name = name
					return !checkAt(ctx, step.Location, filepath.Join(step.Path, name), open, o, yield)
				})
			default:
				more = checkAt(ctx, step.Location, path, open, o, yield)
			}
			if !more {
				return
			}
		}
	}
}

func orIgnore(notice func(Notice)) func(Notice) {
	if notice == nil {
		return func(Notice) {}
	}
	return notice
}

// checkAt holds the folder while its report is in use, so that OpenFiles finds
// the files open.
func checkAt(ctx context.Context, at evidence.Location, path string, open Options, o CheckOptions, yield func(Report, error) bool) bool {
	folder := catalog.NewFolder(ctx, at)
	defer folder.Hold()()
	if at.Name == "" {
		c, err := newCatalog(ctx, folder, open)
		if err != nil {
			return yield(Report{Path: at.Path}, err)
		}
		return yield(c.Check(ctx, o))
	}
	result := file.Checked(ctx, folder, folder.NameOf(at.Name), file.Options(open), func(f *file.File) file.Result {
		f.Path = path
		return f.Check(ctx, file.CheckOptions(o))
	})
	report := Report{Path: path, Deleted: folder.IsDeleted(), Files: []Result{newResult(result)}}
	report.judge(verdict.Of(ctx, []file.Result{result}, nil, o.Quick, nil))
	report.Brief = verdict.Brief([]file.Result{result}, nil)
	more, failures := yield(report, nil), folder.Failures()
	for _, neighbour := range slices.Sorted(maps.Keys(failures)) {
		more = more && (result.Format == nil || yield(Report{Path: neighbour}, failures[neighbour]))
	}
	return more
}

// Check verifies every file of the folder and, if it is a catalog, the rules
// between them. It reports progress over the bytes of all files, and does not
// enter subfolders. Its error is the context's.
func (c *Catalog) Check(ctx context.Context, o CheckOptions) (Report, error) {
	defer c.folder.Hold()()
	if db := windows.Of(ctx, c.folder); db != nil {
		return c.checkDatabase(evidence.Protect(ctx, c.Path), db, o)
	}
	inventory := catalog.Of(c.folder).Inventory()
	results := crosscheck.Run(evidence.Protect(ctx, c.Path), inventory, file.Options(c.options), file.CheckOptions(o))
	checked := *c
	checked.Files = each(inventory.Entries(ctx), newEntry)
	report := Report{Path: c.Path, Catalog: &checked, Deleted: c.Deleted, Files: each(results, newResult)}
	var prospect *verdict.Prospect
	if !o.Quick && !c.Deleted && slices.ContainsFunc(results, func(r file.Result) bool { return r.Errors > 0 }) {
		prospect = c.prospect(ctx, inventory, results, o.Workers)
		report.Restorable = each(prospect.Restored, c.folder.PathOf)
	}
	if ctx.Err() == nil {
		report.judge(verdict.Of(ctx, results, inventory, o.Quick, prospect))
		report.Brief = verdict.Brief(results, inventory)
	}
	return report, ctx.Err()
}

func (r *Report) judge(v verdict.Verdict) {
	r.Verdict, r.Summary, r.Severity = v.Sentences, v.Summary, v.Severity
	r.Outlook, r.Advice = v.Outlook, v.Advice
}

// A Folder is one that holds files, or a container.
type Folder struct {
	Path string
	// Indexed says that it holds indexes, by their bytes or their names.
	Indexed bool
	// Container is set if this stands for the container at Path, and not for files.
	Container *Container
}

// Folders yields a folder and those below it, in the order of Check, and checks
// no file. An error says that one could not be listed, or is a link; the others still follow.
func Folders(ctx context.Context, path string) iter.Seq2[Folder, error] { return Walk(ctx, path, nil) }

// Walk is Folders, and tells of what it leaves out that might hold an index or FIXML.
func Walk(ctx context.Context, path string, notice func(Notice)) iter.Seq2[Folder, error] {
	return func(yield func(Folder, error) bool) {
		ctx := evidence.Protect(ctx, path)
		for step := range discover.Walk(ctx, path, discover.Options{}, orIgnore(notice)) {
			folder := Folder{Path: step.Path, Indexed: step.Indexed}
			if step.Container != nil {
				folder.Container, _ = newContainer(ctx, step.Container, false)
			}
			if !yield(folder, step.Err) {
				return
			}
		}
	}
}
