package decode

import (
	"slices"
	"testing"
)

func TestDocumentsOfAListOfIDs(t *testing.T) {
	t.Parallel()
	dir, all := documentsDemo(t)
	deleted := documentsWhere(all, func(d Document) bool { return d.State == StateDeleted })[0].Doc
	ids := []uint32{all[len(all)-1].Doc, 1 << 30, deleted, all[0].Doc}
	for _, deletedOnly := range []bool{false, true} {
		got, _ := rebuilt(t, dir, DocumentFilter{Docs: ids, DeletedOnly: deletedOnly})
		sameRows(t, documentRows(got), documentRows(documentsWhere(all, func(d Document) bool {
			return slices.Contains(ids, d.Doc) && (!deletedOnly || d.State == StateDeleted)
		})))
	}
}
