package userstore

import (
	"fmt"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
)

func TestDuplicateEntityIDs(t *testing.T) {
	for _, c := range []struct {
		id                     string
		caseSensitive, deleted bool
		want                   bool
	}{{"User1", true, false, true}, {"USER1", false, false, true}, {"USER1", true, false, false}, {"User1", false, true, false}} {
		data, at := write(5, 9)
		copy(data[at[9]+idAt:], c.id)
		if c.caseSensitive {
			data[24] = 1
		}
		if c.deleted {
			put(data, at[9]+recordIDAt, 4, 0)
		}
		var got string
		for _, f := range decodetest.Decode(t, Format, input(data)).Findings {
			if f.Rule == duplicateEntity {
				got += f.Message()
			}
		}
		both := strings.Contains(got, fmt.Sprintf("RecordID 2 at 0x%X", at[1])) &&
			strings.Contains(got, fmt.Sprintf("RecordID 10 at 0x%X", at[9]))
		if both != c.want || !c.want && got != "" {
			t.Errorf("%+v: %q", c, got)
		}
	}
}
