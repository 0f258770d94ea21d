package authorization

import (
	_ "embed"
	"fmt"
	"strings"
	"testing"

	"cifoscope/decode/internal/decodetest"
	"cifoscope/decode/internal/fast/xmltext/xmltest"
	"cifoscope/decode/internal/format"
	"cifoscope/internal/shared"
)

var (
	//go:embed testdata/upload.xml
	soundUpload string
	//go:embed testdata/aliaser.xml
	soundAliaser string
)

func TestMicrosoftsExamples(t *testing.T) {
	d := xmltest.Decode(t, Upload, string(shared.Read(t, "fast/upload.xml")))
	d.Clean(t)
	for name, want := range map[string]int{"entity": 6, "removeentity": 2, "memberof": 3, "removememberof": 1} {
		if got := len(d.Named(name)); got != want {
			t.Errorf("%d of %s, want %d", got, name, want)
		}
	}
	xmltest.Want(t, d, "Principal", `group group1 · "Group 1" · in no group`, "group group2 · in no group",
		`user user1 · "User 1" · in no group`, `user user2 · "User 2" · in group1`, `user user3 · "User 3" · in group1, group2`)

	d = xmltest.Decode(t, Aliaser, string(shared.Read(t, "fast/aliaser.xml")))
	d.Clean(t)
	xmltest.Want(t, d, "user", "user1 → user1 in ln2, ln3user in ln3", "user2 → userx in ln2")
}

func TestChangesApplyInOrder(t *testing.T) {
	d := xmltest.Decode(t, Upload, soundUpload)
	d.Clean(t)
	xmltest.Want(t, d, "Totals", "1 user, 3 groups, 1 membership")
	xmltest.Want(t, d, "Principal", `group sales · "Café 表示" · in no group`, "group audit · in no group",
		`user u1 · "Renamed" · in sales`, "group interns · in no group")
	if n := d.Named("Principal")[3]; n.Span.Len != 0 || int(n.Target.Bit>>3) != strings.LastIndex(soundUpload, `<entity id="interns"`) {
		t.Errorf("a principal has %+v and points at %+v", n.Span, n.Target)
	}
	if n := d.Named("Member of")[0]; int(n.Target.Bit>>3) != strings.Index(soundUpload, `<memberof id="sales"`) {
		t.Errorf("a membership points at %+v", n.Target)
	}
	cut := xmltest.Decode(t, Upload, soundUpload[:strings.Index(soundUpload, "Renamed")])
	xmltest.Want(t, cut, "Totals", "1 user, 3 groups, 3 memberships · only up to the fault in the XML")
}

func TestLongResult(t *testing.T) {
	var groups, joins strings.Builder
	for i := range 250 {
		fmt.Fprintf(&groups, `<entity id="g%d" type="group"/>`, i)
		fmt.Fprintf(&joins, `<memberof id="g%d"/>`, i)
	}
	d := xmltest.Decode(t, Upload, `<entities version="1.0">`+groups.String()+`<entity id="u">`+joins.String()+"</entity></entities>")
	if principals, memberships := len(d.Named("Principal")), len(d.Named("Member of")); principals != 251 || memberships != 250 {
		t.Errorf("%d principals, %d memberships", principals, memberships)
	}
}

func TestResultLimits(t *testing.T) {
	for stop, l := range map[string]limits{
		`<entity id="interns"`: {principals: 2, memberships: 9, text: 99},
		`<memberof id="audit"`: {principals: 9, memberships: 1, text: 99},
		`<entity id="audit"`:   {principals: 9, memberships: 9, text: 20},
	} {
		schema, limited := *uploadSchema, *Upload
		schema.After, limited.Open = l.result, schema.Open
		d, at := xmltest.Decode(t, &limited, soundUpload), strings.Index(soundUpload, stop)
		decodetest.Fires(t, d.Findings, "upload.result-limit", int64(at))
		if totals := d.Named("Totals")[0].Summary(); !strings.Contains(totals, fmt.Sprint("only up to offset ", at)) || len(d.Findings) != 1 {
			t.Errorf("%s; %s", totals, xmltest.Rules(d.Findings))
		}
	}
}

func TestVariants(t *testing.T) {
	xmltest.SameInAllVariants(t, Upload, soundUpload, "entity", "Principal")
	xmltest.SameInAllVariants(t, Aliaser, soundAliaser, "user", "username")
	d := xmltest.Decode(t, Aliaser, xmltest.Variants(t, soundAliaser)["windows-1252"])
	decodetest.Fires(t, d.Findings, "xml.not-utf8", 0)
}

func TestRules(t *testing.T) {
	xmltest.Breaches(t, Upload, soundUpload, []xmltest.Breach{
		{Rule: "upload.version", Old: `version="1.0"`, New: `^version="1"`},
		{Rule: "upload.version", Old: ` version="1.0"`, At: "<entities"},
		{Rule: "schema.invalid-value", Old: `version="1.0"`, New: `^version="2.0"`},
		{Rule: "schema.invalid-value", Old: `type="user"`, New: `^type="robot"`},
		{Rule: "schema.missing-attribute", Old: `<removeentity id="interns"`, New: "^<removeentity"},
		{
			Rule: "upload.mixed-memberships",
			Old:  "<removememberof",
			New:  `<memberof id="sales"/><removememberof`,
			At:   `<entity id="u1" name="Renamed"`,
		},
		{Rule: "upload.change-ignored", Old: `<memberof id="sales"`, New: `^<memberof id="Sales"`},
		{Rule: "upload.change-ignored", Old: `<removememberof id="audit"`, New: `^<removememberof id="u1"`},
		{Rule: "upload.change-ignored", Old: `<removeentity id="interns"`, New: `^<removeentity id="nobody"`},
	})
	xmltest.Breaches(t, Aliaser, soundAliaser, []xmltest.Breach{
		{Rule: "aliaser.version", Old: `ver="1.1"`, New: `^ver="1.10"`},
		{Rule: "schema.invalid-value", Old: `ver="1.1"`, New: `^ver="1"`},
		{Rule: "schema.missing-attribute", Old: `<domain prefix="ln2"`, New: "^<domain"},
		{Rule: "schema.missing-element", Old: "</ssoMap>", New: `^<user name="alone"/></ssoMap>`},
	})
}

func TestOtherFilesAreNotClaimed(t *testing.T) {
	for _, data := range []string{`<entities><entity class="Order"/></entities>`, "<entities><table/></entities>", soundAliaser} {
		if m := Upload.Sniff(xmltest.Input(data)); m.Strength != format.None {
			t.Errorf("%.40q: %+v", data, m)
		}
	}
	if m := Aliaser.Sniff(xmltest.Input(soundUpload)); m.Strength != format.None {
		t.Errorf("an upload file: %+v", m)
	}
	if !Upload.Named("upload.xml") || !Aliaser.Named("aliaser.xml") || Upload.Named("photo-upload.xml") || Aliaser.Named("aliaser.xsd") {
		t.Error("names are misjudged")
	}
}

func FuzzUpload(f *testing.F)  { xmltest.Fuzz(f, Upload, soundUpload) }
func FuzzAliaser(f *testing.F) { xmltest.Fuzz(f, Aliaser, soundAliaser) }
