package ese

import (
	"context"
	"slices"

	"cifoscope/internal/evidence/container"
)

// A verifier walks trees.
type verifier struct {
	*file
	problems container.Problems
	full     bool // the list takes no more
	done     int64
	progress func(done int64)
}

// Verify implements container.Database. It leaves out the pages that are free, and those that list them.
func (db *database) Verify(ctx context.Context, progress func(done int64)) (container.Problems, error) {
	v := &verifier{file: db.file, progress: progress}
	for _, t := range db.trees() {
		if err := v.verify(ctx, t); err != nil {
			return nil, err
		}
	}
	v.advance(db.data.Size())
	return v.problems, nil
}

// trees returns all, those of rows first so that a long list of problems keeps theirs.
func (db *database) trees() []*tree {
	rows := []*tree{&catalogTree, &shadowTree}
	var longValues, indexes []*tree
	for _, t := range db.tables {
		if t.rows != catalogTree && t.rows != shadowTree {
			rows = append(rows, &t.rows)
		}
		if t.longValues != nil {
			longValues = append(longValues, t.longValues)
		}
		for i := range t.indexes {
			indexes = append(indexes, &t.indexes[i])
		}
	}
	return slices.Concat(rows, longValues, indexes)
}

func (v *verifier) verify(ctx context.Context, t *tree) error {
	var r record
	for s, err := range v.walk(ctx, t, span{}) {
		if err != nil || v.full {
			return err
		}
		if s.lost != nil {
			v.add(t, s.lost)
			continue
		}
		for i := range s.live {
			if t.kind == 0 && !r.parse(s.leaf.data(i)) {
				v.add(t, &loss{page: s.leaf.number, cause: badRecord})
				break
			}
		}
		v.advance(v.pageSize)
	}
	return nil
}

func (v *verifier) add(t *tree, l *loss) { v.full = !v.problems.AppendOnce(v.problem(t, l)) }

func (v *verifier) advance(n int64) {
	v.done = min(v.done+n, v.data.Size())
	if v.progress != nil {
		v.progress(v.done)
	}
}
