package file

import (
	"context"
	"fmt"

	"cifoscope/annotate"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/words"
)

// Locate returns the path from the root to the leaf that holds a file bit. With
// an error it returns the path as far as it has come.
func (f *File) Locate(ctx context.Context, fileBit int64) ([]annotate.Node, error) {
	if fileBit < 0 || fileBit>>3 >= f.Source.Size {
		return nil, fmt.Errorf("offset %d is outside the file, which has %s", fileBit>>3, words.Count(f.Source.Size, "byte"))
	}
	path := []annotate.Node{f.Root()}
	for descended := true; descended; {
		branch, err := path[len(path)-1].Open(ctx)
		if err != nil {
			return path, err
		}
		descended = false
		for _, child := range branch.Nodes {
			if child.Span.Contains(fileBit) {
				path, descended = append(path, child), true
				break
			}
		}
	}
	return path, nil
}

// Record returns the span of the file's record number n, counting from zero.
func (f *File) Record(ctx context.Context, n int64) (annotate.Span, error) {
	left := n
	var span annotate.Span
	take := func(s annotate.Span) bool {
		span, left = s, left-1
		return left >= 0
	}
	var err error
	if f.Decoder.Index != nil {
		err = eachIndexRecord(ctx, f.Decoder.Index, take)
	} else {
		_, err = eachRecord(ctx, f.Root(), take)
	}
	if err == nil && (left >= 0 || n < 0) {
		err = fmt.Errorf("there is no record %d: the file has %d, counted from 0", n, max(n-left, 0))
	}
	return span, err
}

func eachIndexRecord(ctx context.Context, index format.Index, take func(annotate.Span) bool) error {
	for r, err := range index.Records(ctx, nil) {
		if err != nil || !take(index.Place(r.Span)) {
			return err
		}
	}
	return nil
}

func eachRecord(ctx context.Context, n annotate.Node, take func(annotate.Span) bool) (more bool, err error) {
	if n.Field.Role == annotate.Record {
		return take(n.Span), nil
	}
	branch, err := n.Open(ctx)
	if err != nil {
		return false, err
	}
	for _, child := range branch.Nodes {
		if more, err := eachRecord(ctx, child, take); !more {
			return false, err
		}
	}
	return true, nil
}
