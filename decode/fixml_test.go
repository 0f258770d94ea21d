package decode_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"cifoscope/decode"
)

func fixmlItem(id, access string) string {
	return fmt.Sprintf(`<document><catalog name="bcatcontent"><context name="bconf1"> ǂ <a>feesT feeL</a> of <![CDATA[AT&]]>T ǂ due ǂ `+
		`<sep/></context></catalog>
<catalog name="bt1"><context name="bcondocacl"> ǂ %s ǂ </context></catalog>
<catalog name="meta"><context name="contentid"> ǂ %s ǂ </context></catalog><rank class="dummy"/><summary class="content"/></document>`,
		access, id)
}

// fixmlTree writes files, gzipped if their names say so, and reads their documents.
func fixmlTree(t *testing.T, files map[string]string, spoil func([]byte) []byte) (docs []decode.FIXMLDocument, errors int) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		data := []byte(text)
		if strings.HasSuffix(name, ".gz") {
			var packed bytes.Buffer
			w := gzip.NewWriter(&packed)
			_, _ = w.Write(data)
			_ = w.Close()
			data = packed.Bytes()
			if spoil != nil {
				data = spoil(data)
			}
		}
		_ = os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700)
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for d, err := range decode.FIXMLDocuments(t.Context(), dir, decode.Options{},
		decode.FIXMLOptions{Checked: func(r decode.Result) { errors += r.Errors }}) {
		if err != nil {
			t.Fatal(err)
		}
		d.File, _ = filepath.Rel(dir, d.File)
		docs = append(docs, d)
	}
	return docs, errors
}

func TestFIXMLDocumentsOfATree(t *testing.T) {
	t.Parallel()
	long := "http://x/" + strings.Repeat("deep/", 2000)
	docs, errors := fixmlTree(t, map[string]string{
		"Set_1/Elem_1.xml.gz": fixmlItem(long, "winaebaaaaaaaaakiaaaaaccaqaaa winabc 9winaecqaaaaaaaakfiaaaaacaaaaabaaaaaamaaaacraqaaa 9lnxdef"),
		"Set_2/many.xml":      "<fixmlDocumentCollection>" + fixmlItem("b", "all") + fixmlItem("c", "all") + "</fixmlDocumentCollection>",
		"Set_2/other.xml":     "<html><body/></html>",
	}, nil)
	want := decode.FIXMLDocument{
		File:          filepath.Join("Set_1", "Elem_1.xml.gz"),
		ID:            long,
		HasAccessList: true,
		Allow:         []decode.Principal{{ID: "S-1-5-32-545", Name: `BUILTIN\Users`}, {ID: "winabc"}},
		Deny:          []decode.Principal{{ID: "S-1-5-21-1-2-3-1105"}},
		OtherAccess:   []string{"9lnxdef"},
		Contexts:      []decode.FIXMLContext{{Catalog: "bcatcontent", Name: "bconf1", Text: "fees of AT&T ǂ due"}},
	}
	if errors != 0 || len(docs) != 3 || !reflect.DeepEqual(docs[0], want) || docs[2].ID != "c" || docs[2].Allow[0].ID != "all" {
		t.Errorf("%d errors, %+.80v", errors, docs)
	}
}

func TestFIXMLDamageStaysWithItsDocument(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		old, new string
		spoil    func([]byte) []byte
		want     string
	}{
		{"", "", nil, "a:wina b:winb c:winc "},
		{"due", "d\x01e", nil, "a:wina b:winb? c:winc "},
		{"<document>", "<document x=>", nil, "a:wina b:winb? c:winc "},
		{"<rank class=\"dummy\"/>", "<rank>", nil, "a:wina b:winb? c:winc "},
		{"</document>", "", nil, "a:wina b:winb? c:winc "},
		{"", "", func(b []byte) []byte {
			b[len(b)-6]++
			return b
		}, "a:wina? b:winb? c:winc? "},
	} {
		text := "<fixmlDocumentCollection>" + fixmlItem("a", "wina") +
			strings.Replace(fixmlItem("b", "winb"), c.old, c.new, 1) + fixmlItem("c", "winc") + "</fixmlDocumentCollection>"
		docs, errors := fixmlTree(t, map[string]string{"Elem_1.xml.gz": text}, c.spoil)
		var got string
		for _, d := range docs {
			got += d.ID + ":"
			for _, p := range d.Allow {
				got += p.ID
			}
			if d.Partial {
				got += "?"
			}
			got += " "
		}
		if got != c.want || errors > 0 != strings.Contains(got, "?") {
			t.Errorf("%q for %q: %s with %d errors, want %s", c.new, c.old, got, errors, c.want)
		}
	}
}
