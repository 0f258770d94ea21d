package format

import (
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"cifoscope/decode/internal/cursor"
	"cifoscope/internal/evidence"
)

// An Input is a file to decode, with its surroundings.
type Input struct {
	cursor.Source
	Name   string  // without the folder
	Folder *Folder // may be nil

	// What the user has said about an index; zero where they have not.
	Version  uint16
	DocIDMax uint32

	// File is what Source reads. It is nil for bytes that are in no folder.
	File evidence.File

	memo *memo
}

type memo struct {
	value any // each is of another type
	next  *memo
}

var memoLock sync.Mutex

// Memo returns what work finds out about an input, and keeps it by its type, so
// that several Sniff functions and Open can share a costly look at the bytes.
func Memo[T any](in *Input, work func() *T) *T { return remember(&in.memo, work) }

func remember[T any](list **memo, work func() *T) *T {
	memoLock.Lock()
	m := *list
	memoLock.Unlock()
	for ; m != nil; m = m.next {
		if known, ok := m.value.(*T); ok {
			return known
		}
	}
	result := work()
	memoLock.Lock()
	defer memoLock.Unlock()
	*list = &memo{result, *list}
	return result
}

// Stem returns the name up to its last dot.
func (in *Input) Stem() string { return strings.TrimSuffix(in.Name, filepath.Ext(in.Name)) }

// Ext returns the name's last extension in lower case, with its dot.
func (in *Input) Ext() string { return strings.ToLower(filepath.Ext(in.Name)) }

// HasExt returns a Named function that accepts some extensions.
func HasExt(exts ...string) func(name string) bool {
	return func(name string) bool { return slices.Contains(exts, filepath.Ext(name)) }
}
