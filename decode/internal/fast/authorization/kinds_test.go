package authorization

import (
	"testing"

	"cifoscope/decode/internal/fast/xmltext/xmltest"
)

func TestWarningsOfAnUpload(t *testing.T) {
	const join, leave = `<entity id="v"><memberof id="u"/></entity>`, `<entity id="v"><removememberof id="u"/></entity>`
	const user, group = `<entity id="u" type="user"/>`, `<entity id="u" type="group"/>`
	for changes, want := range map[string]string{
		user + join:                 "upload.member-of-user",
		group + join + user:         "upload.member-of-user",
		user + group + join:         "",
		group + join + leave + user: "",
		`<entity id="u"/>` + join:   "",
		`<entity id="JosÃ©"/>`:      "xml.double-encoded",
		`<entity id="José CAFÉ™"/>`: "",
	} {
		if got := xmltest.Rules(xmltest.Decode(t, Upload, `<entities version="1.0">`+changes+"</entities>").Findings); got != want {
			t.Errorf("%s: %q, want %q", changes, got, want)
		}
	}
}
