package annotate

import "testing"

func TestMessagesAgreeWithTheirNumbers(t *testing.T) {
	for _, c := range []struct{ template, detail, want string }{
		{"cut after {stored} bytes", "", "cut after 1 byte"},
		{"cut after {expected} bytes", "", "cut after 21 bytes"},
		{"{stored} directory entries are left", "", "1 directory entry is left"},
		{"{stored} hints, are they?", "", "1 hint, are they?"},
		{"page {stored} starts a key", "1 bytes", "page 1 starts a key: 1 bytes"},
		{"it counts {stored} {detail} here", "valid bytes", "it counts 1 valid byte here"},
	} {
		if got := (Finding{Rule: &Rule{Message: c.template}, Stored: 1, Expected: 21, Detail: c.detail}).Message(); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
