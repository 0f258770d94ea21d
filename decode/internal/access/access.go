// Package access makes FAST Search's files answer together ([MS-FSSADFF] 1.3): who a user is
// in all stores, and which FIXML documents they may see.
package access

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cifoscope/decode/internal/catalog"
	"cifoscope/decode/internal/detect"
	"cifoscope/decode/internal/discover"
	"cifoscope/decode/internal/document"
	"cifoscope/decode/internal/fast/authorization"
	"cifoscope/decode/internal/fast/userstore"
	"cifoscope/decode/internal/file"
	"cifoscope/decode/internal/format"
	"cifoscope/decode/internal/source"
	"cifoscope/internal/words"
)

// The kinds of a Row.
const (
	Group    = "group"
	Alias    = "alias"
	Document = "document"
)

// A Row is a group that the user is in, an alias of theirs, or a document.
type Row struct {
	Kind string
	ID   string // of a document, its content id
	Name string // of a group
	// Store is the user store that an alias is in.
	Store string
	// Via is the id that is directly in the group, or that has the alias.
	Via string

	// Of a document: where it lies; whether it is Decided that they may see it or not; and why.
	File             string
	Offset           int64
	Decided, Visible bool
	Because          string
}

// An authority is a user store, an upload file or an aliaser map.
type authority struct {
	folder *format.Folder
	name   string
	format *format.Format
}

// Of yields the groups and aliases of one person, who has some names, and then the documents.
func Of(ctx context.Context, names, paths []string, r source.Request, yield func(Row) bool) error {
	files, documents := find(ctx, paths, r.Notice)
	u := &user{tell: r.Notice}
	u.load(ctx, files)
	for _, row := range u.resolve(names, len(files) > 0) {
		if ctx.Err() != nil || !yield(row) {
			return ctx.Err()
		}
	}
	found := len(files) > 0
	r.Want = document.WithFacts | document.WithCheck
	for _, fixml := range documents {
		for d, err := range source.Docs(ctx, fixml, r) {
			switch {
			case ctx.Err() != nil:
				return ctx.Err()
			case document.IsNothingToRead(err):
			case err != nil:
				r.Notice(document.Failure(fixml.Path, err))
			case !yield(u.judge(d)):
				return nil
			default:
				found = true
			}
		}
	}
	if !found && ctx.Err() == nil {
		return errors.New("no user store, upload file, aliaser map or FIXML was found in what was searched")
	}
	return ctx.Err()
}

func find(ctx context.Context, paths []string, tell func(document.Notice)) (files []authority, documents []*source.FIXML) {
	wanted := []*format.Format{userstore.Format, authorization.Upload, authorization.Aliaser}
	for _, path := range paths {
		fixml := &source.FIXML{Path: path}
		for step := range discover.Walk(ctx, path, discover.Options{}, tell) {
			if step.Err != nil {
				tell(document.Failure(path, step.Err))
			}
			if step.Err != nil || step.Container != nil {
				continue
			}
			fixml.Add(step)
			folder := catalog.NewFolder(ctx, step.Location)
			names := folder.Names()
			if step.Name != "" {
				names = []string{folder.NameOf(step.Name)}
			}
			for _, name := range names {
				if slices.Contains(step.FIXML, name) {
					continue
				}
				found, _, _ := detect.In(ctx, folder, name) // the walk has told of what cannot be read
				switch {
				case !slices.Contains(wanted, found.Format):
				case folder.IsDeleted() && step.Name == "":
					tell(document.Notice{Source: path, File: folder.PathOf(name), Kind: document.LeftOut, Text: "it is deleted; name it to use it"})
				default:
					files = append(files, authority{folder, name, found.Format})
				}
			}
		}
		documents = append(documents, fixml)
	}
	slices.SortStableFunc(files, func(a, b authority) int { return slices.Index(wanted, a.format) - slices.Index(wanted, b.format) })
	return files, documents
}

// load reads the stores, applies the uploads to them in the order of their paths, and reads the aliases.
func (u *user) load(ctx context.Context, files []authority) {
	var merged []string
	ignoreCase := false
	for i, a := range files {
		if a.format == userstore.Format {
			// An error comes again below.
			_ = a.open(ctx, func(f *file.File) { ignoreCase = (i == 0 || ignoreCase) && userstore.IgnoresCase(ctx, f.Source) })
		}
		if a.format != authorization.Aliaser {
			merged = append(merged, a.name)
		}
	}
	if len(merged) > 1 {
		u.tell(document.Notice{Kind: document.Doubt,
			Text: "no file names its store or its time, so these count as one store, in this order: " + words.List(merged, "and")})
	}
	u.directory = authorization.NewDirectory(ignoreCase)
	for _, a := range files {
		if err := a.open(ctx, func(f *file.File) { u.read(ctx, a.format, f) }); err != nil {
			u.tell(document.Failure(a.folder.Path, err))
			u.doubt = a.name + " cannot be read"
		}
	}
}

func (a authority) open(ctx context.Context, use func(*file.File)) error {
	defer a.folder.Hold()()
	f, err := file.Open(ctx, a.folder, a.name, file.Options{})
	if err != nil {
		return err
	}
	use(f)
	return f.Close()
}

func (u *user) read(ctx context.Context, kind *format.Format, f *file.File) {
	var stopped string
	var err error
	switch kind {
	case userstore.Format:
		stopped, err = u.directory.AddStore(ctx, f.Input)
	case authorization.Upload:
		stopped, err = u.directory.Apply(ctx, f.Input)
	default:
		var aliases []authorization.Alias
		aliases, stopped, err = authorization.Aliases(ctx, f.Input)
		u.aliases = append(u.aliases, aliases...)
	}
	result := f.Check(ctx, file.CheckOptions{})
	for _, n := range result.Notices() {
		u.tell(n)
	}
	switch {
	case err != nil:
		u.tell(document.Failure(f.Path, err))
		u.doubt = f.Input.Name + " cannot be read"
	case stopped != "":
		u.tell(document.Notice{File: f.Path, Kind: document.NotSearched, Text: "it is read " + stopped})
		u.doubt = f.Input.Name + " is read only in part"
	case result.Errors > 0:
		u.doubt = f.Input.Name + " is damaged"
	}
}

// resolve returns all that follows from some names, nearest first. Circles end where they close.
func (u *user) resolve(names []string, hasFiles bool) (rows []Row) {
	groupsOf, aliasesOf := u.directory.Groups(), map[string][]authorization.Alias{}
	for _, a := range u.aliases {
		aliasesOf[strings.ToLower(a.Of)] = append(aliasesOf[strings.ToLower(a.Of)], a)
	}
	seen := map[Row]bool{}
	isNew := func(row Row) bool {
		was := seen[row]
		seen[row] = true
		return !was
	}
	for _, name := range names {
		isAliased := slices.ContainsFunc(u.aliases, func(a authorization.Alias) bool { return u.directory.Same(a.Of, name) })
		isKnown := u.directory.Has(name) || isAliased || isSID(name)
		if !isKnown && hasFiles {
			u.tellOfStranger(name)
		}
		if isNew(Row{ID: name}) {
			u.ids = append(u.ids, name)
		}
	}
	for i := 0; i < len(u.ids); i++ {
		id := u.ids[i]
		for group, name := range groupsOf(id) {
			if !slices.ContainsFunc(names, func(n string) bool { return u.directory.Same(n, group) }) && isNew(Row{ID: group}) {
				u.ids, rows = append(u.ids, group), append(rows, Row{Kind: Group, ID: group, Name: name, Via: id})
			}
		}
		for _, a := range aliasesOf[strings.ToLower(id)] {
			if u.directory.Same(a.Of, id) && isNew(Row{Kind: Alias, ID: a.ID, Store: a.Store}) {
				rows = append(rows, Row{Kind: Alias, ID: a.ID, Store: a.Store, Via: id})
				if isNew(Row{ID: a.ID}) {
					u.ids = append(u.ids, a.ID)
				}
			}
		}
	}
	u.sids = map[string]bool{}
	for _, id := range u.ids {
		if isSID(id) {
			u.sids[strings.ToUpper(id)] = true
		}
	}
	return rows
}

func (u *user) tellOfStranger(name string) {
	text := fmt.Sprintf("no user store, upload file or aliaser map that was read has %q", name)
	if like := u.directory.Resembling(name); like != nil {
		text += "; try " + words.List(like, "or")
	}
	u.tell(document.Notice{Kind: document.NotSearched, Text: text})
	u.doubt = fmt.Sprintf("no file has %q", name)
}
