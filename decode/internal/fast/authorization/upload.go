// Package authorization decodes the two XML files by which FAST Search learns
// who its users are ([MS-FSSADFF]): the user upload file and the aliaser map.
package authorization

import (
	"path/filepath"
	"regexp"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/decode/internal/format"
)

// Upload is the local cache upload user file.
var Upload = &format.Format{
	ID: "user-upload", Title: "user upload file", Section: "MS-FSSADFF 2.1", Names: "upload.xml, *user*upload*.xml",
	About: "A list of changes to a user store: users and groups to add, change or remove, and their memberships. They apply in order. " +
		"The tree ends in the result of applying them to an empty store, worked out for up to 100,000 users and groups, " +
		"300,000 memberships and 6 MiB of ids and names. " + xmltext.About,
	Declares:   xmltext.Declares(upload),
	MayBeEmpty: true,
	Named: func(name string) bool {
		return name == "upload.xml" || filepath.Ext(name) == ".xml" && strings.Contains(name, "upload") && strings.Contains(name, "user")
	},
	Sniff: uploadSchema.Sniff,
	Open:  uploadSchema.Open,
}

var upload = &cursor.Declarations{Title: "User upload file"}

var uploadSchema = &xmltext.Schema{Roots: []*xmltext.Type{entities}, UTF8: true, After: standard.result}

var entities = &xmltext.Type{
	Field: upload.Field(annotate.Field{Name: "entities", Section: "MS-FSSADFF 2.1.2.3",
		Meaning: "The root: the changes to a user store, in the order in which they apply."}),
	Attrs: []xmltext.Attr{{Valid: sameDecimal("1.0"), Want: `"1.0"`,
		Field: upload.Field(annotate.Field{Name: "version", Section: "MS-FSSADFF 2.1.2.3", Meaning: "The version of the format, always 1.0."})}},
	Children: []xmltext.Child{{Type: entity}, {Type: removeEntity}},
	Start:    exactVersion(uploadVersion, "version", "1.0"),
	Summary:  func(c *cursor.Cursor, e *xmltext.Element) string { return e.Count(c, "change") },
}

var kinds = []string{"user", "group", "unknown"}

var entity = &xmltext.Type{
	Field: upload.Field(annotate.Field{Name: "entity", Section: "MS-FSSADFF 2.1.2.2", Role: annotate.Record,
		Meaning: "Adds a user or a group, or changes the one that has this id."}),
	Attrs: []xmltext.Attr{
		id,
		{
			Field: upload.Field(annotate.Field{
				Name:    "name",
				Section: "MS-FSSADFF 2.1.2.2",
				Meaning: "The name that people know the user or group by.",
			}),
		},
		{
			Valid: xmltext.OneOf(kinds...),
			Want:  "user, group or unknown",
			Field: upload.Field(annotate.Field{
				Name:    "type",
				Section: "MS-FSSADFF 2.1.3.1",
				Meaning: "One of user, group and unknown, which is the default.",
			}),
		},
	},
	Children: []xmltext.Child{{Type: removeMemberOf}, {Type: memberOf}},
	End: func(c *cursor.Cursor, e *xmltext.Element) {
		if e.Holds(memberOf) && e.Holds(removeMemberOf) {
			e.Flag(c, mixedMemberships, xmltext.Quote(e.Attr("id")))
		}
	},
	Summary: describeEntity,
}

var (
	id = xmltext.Attr{Required: true, Field: upload.Field(annotate.Field{Name: "id", Section: "MS-FSSADFF 2.1.2.1",
		Meaning: "The identifier of a user or group. Whether letter case matters is a setting of the store."})}

	memberOf = reference(annotate.Field{Name: "memberof", Section: "MS-FSSADFF 2.1.2.2",
		Meaning: "Makes the entity a member of a group, if that group exists by now."})
	removeMemberOf = reference(annotate.Field{Name: "removememberof", Section: "MS-FSSADFF 2.1.2.2",
		Meaning: "Takes the entity out of a group, if it is in it."})
	removeEntity = reference(annotate.Field{Name: "removeentity", Section: "MS-FSSADFF 2.1.2.3", Role: annotate.Record,
		Meaning: "Removes a user or group, if it exists, and with it every earlier membership in it."})
)

var (
	uploadVersion = upload.Rule(annotate.Rule{ID: "upload.version", Severity: annotate.Warning, Section: "MS-FSSADFF 2.1.1.1",
		Meaning: "The root should say version=\"1.0\", in just those characters.",
		Erratum: "The prose demands it; the schema also accepts none, or another spelling of the number.",
		Message: "{detail}"})
	mixedMemberships = upload.Rule(annotate.Rule{ID: "upload.mixed-memberships", Severity: annotate.Warning, Section: "MS-FSSADFF 2.1.2.2",
		Meaning: "An entity should either join groups or leave them. A server that validates may refuse one that does both.",
		Erratum: "The schema forbids the mix; the prose does not.",
		Message: "the entity {detail} has both memberof and removememberof"})
)

// reference declares an element that only names an entity.
func reference(f annotate.Field) *xmltext.Type {
	return &xmltext.Type{Field: upload.Field(f), Attrs: []xmltext.Attr{id},
		Summary: func(_ *cursor.Cursor, e *xmltext.Element) string { return xmltext.Name(e.Attr("id")) }}
}

func describeEntity(c *cursor.Cursor, e *xmltext.Element) string {
	text := describe(e.Attr("type"), e.Attr("id"), e.Attr("name"))
	changes := e.List(c, func(child *xmltext.Element) string {
		if child.Type == removeMemberOf {
			return "leaves " + xmltext.Name(child.Attr("id"))
		}
		return "joins " + xmltext.Name(child.Attr("id"))
	})
	if changes != "" {
		text += " · " + changes
	}
	return text
}

func describe(kind, id, name string) string {
	text := xmltext.Name(id)
	if kind == "unknown" {
		text += " of unknown type"
	} else if kind != "" {
		text = xmltext.Name(kind) + " " + text
	}
	if name != "" {
		text += " · " + xmltext.Quote(name)
	}
	return text
}

// sameDecimal accepts any spelling of a version, as a fixed xsd:decimal does.
func sameDecimal(version string) func(string) bool {
	whole, fraction, _ := strings.Cut(version, ".")
	pattern := `\.` + fraction + `0*`
	if fraction == "0" {
		pattern = `(\.0*)?`
	}
	return regexp.MustCompile(`^\s*\+?0*` + whole + pattern + `\s*$`).MatchString
}

// exactVersion warns of a version that the schema accepts and the prose does not.
func exactVersion(rule *annotate.Rule, attr, want string) func(*cursor.Cursor, *xmltext.Element) {
	same := sameDecimal(want)
	return func(c *cursor.Cursor, e *xmltext.Element) {
		switch got := e.Attr(attr); {
		case !e.Has(attr):
			e.Flag(c, rule, attr+" is not given; it should be "+xmltext.Quote(want))
		case got != want && same(got):
			xmltext.Flag(c, rule, e.AttrSpan(attr), attr+" is "+xmltext.Quote(got)+"; it should be written "+xmltext.Quote(want))
		}
	}
}
