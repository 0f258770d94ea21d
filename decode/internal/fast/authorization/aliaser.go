package authorization

import (
	"path/filepath"
	"strings"

	"cifoscope/annotate"
	"cifoscope/decode/internal/cursor"
	"cifoscope/decode/internal/fast/xmltext"
	"cifoscope/decode/internal/format"
)

// Aliaser is the XML principal aliaser mapping file.
var Aliaser = &format.Format{
	ID:      "aliaser-map",
	Title:   "aliaser map",
	Section: "MS-FSSADFF 2.3",
	Names:   "*aliaser*.xml, *ssomap*.xml",
	About: "Says who the users and groups of one user store are in others, so that a search finds what they may see " +
		"under any of their identities. " +
		"Rules that need the aliaser's configuration are not checked. " + xmltext.About,
	Declares:   xmltext.Declares(aliaser),
	MayBeEmpty: true,
	Named: func(name string) bool {
		return filepath.Ext(name) == ".xml" && (strings.Contains(name, "aliaser") || strings.Contains(name, "ssomap"))
	},
	Sniff: aliaserSchema.Sniff,
	Open:  aliaserSchema.Open,
}

var aliaser = &cursor.Declarations{Title: "Aliaser map"}

var aliaserSchema = &xmltext.Schema{Roots: []*xmltext.Type{ssoMap}, UTF8: true}

var ssoMap = &xmltext.Type{
	Field: aliaser.Field(annotate.Field{Name: "ssoMap", Section: "MS-FSSADFF 2.3.2.3",
		Meaning: "The root: all the mappings of one aliaser.",
		Erratum: "The heading of 2.3.1 spells it ssomap; the schema and the example have ssoMap."}),
	Telling: true,
	Attrs: []xmltext.Attr{{Valid: sameDecimal("1.1"), Want: `"1.1"`,
		Field: aliaser.Field(annotate.Field{Name: "ver", Section: "MS-FSSADFF 2.3.2.3", Meaning: "The version of the format, always 1.1."})}},
	Children: []xmltext.Child{{Type: user}},
	Start:    exactVersion(aliaserVersion, "ver", "1.1"),
	Summary:  func(c *cursor.Cursor, e *xmltext.Element) string { return e.Count(c, "user") },
}

var user = &xmltext.Type{
	Field: aliaser.Field(annotate.Field{Name: "user", Section: "MS-FSSADFF 2.3.2.2", Role: annotate.Record,
		Meaning: "A user or group of the input store, with all its aliases."}),
	Attrs: []xmltext.Attr{{Required: true, Field: aliaser.Field(annotate.Field{Name: "name", Section: "MS-FSSADFF 2.3.2.2",
		Meaning: "Who is mapped: their identifier, unless the aliaser's InputProperty picks another property."})}},
	Children: []xmltext.Child{{Type: domain, Required: true}},
	Summary: func(c *cursor.Cursor, e *xmltext.Element) string {
		return xmltext.Name(e.Attr("name")) + " → " + e.List(c, describeAlias)
	},
}

var domain = &xmltext.Type{
	Field: aliaser.Field(annotate.Field{Name: "domain", Section: "MS-FSSADFF 2.3.2.1",
		Meaning: "One alias: who the same user or group is in another store."}),
	Attrs: []xmltext.Attr{
		{Required: true, Field: aliaser.Field(annotate.Field{Name: "prefix", Section: "MS-FSSADFF 2.3.2.1",
			Meaning: "The id of the other user store, one of the aliaser's outputUserStoreIds."})},
		{Required: true, Field: aliaser.Field(annotate.Field{Name: "username", Section: "MS-FSSADFF 2.3.2.1",
			Meaning: "The identifier of the user or group in that store."})},
	},
	Summary: func(_ *cursor.Cursor, e *xmltext.Element) string { return describeAlias(e) },
}

var aliaserVersion = aliaser.Rule(annotate.Rule{ID: "aliaser.version", Severity: annotate.Warning, Section: "MS-FSSADFF 2.3.1",
	Meaning: "The root should say ver=\"1.1\", in just those characters.",
	Erratum: "The prose demands it; the schema also accepts none, or another spelling of the number.",
	Message: "{detail}"})

func describeAlias(e *xmltext.Element) string {
	return xmltext.Name(e.Attr("username")) + " in " + xmltext.Name(e.Attr("prefix"))
}
