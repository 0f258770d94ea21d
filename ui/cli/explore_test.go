package cli

import (
	"encoding/base32"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"cifoscope/internal/evidence/imagetest"
	"cifoscope/internal/sample"
	"cifoscope/internal/shared"
)

func TestDumpChoosesRecordsAndFields(t *testing.T) {
	t.Parallel()
	type row struct {
		Depth      int
		Name, Text string
		Offset     int64
		Path       []string
	}
	index := filepath.Join(writeDemo(t), sample.DemoIndex)
	dump := func(args ...string) string {
		return run(t, append([]string{"dump", "--json", index}, args...)...).want(t, 0).stdout
	}
	all, record := dump(), dump("--term", "Harbour")
	chosen := rows[row](t, run(t, "dump", "--json", "--term", "harbour", "--depth", "0", index))
	if len(chosen) != 2 || !strings.Contains(all, record) || !slices.Equal(chosen[1].Path, []string{"File", "Records", "IndexRecord"}) {
		t.Errorf("the records are %+v, or their rows are not those of the whole", chosen)
	}
	if at := dump("--at", fmt.Sprint(chosen[0].Offset+8)); at == "" || !strings.HasPrefix(record, at) {
		t.Errorf("--at gives %.200s", at)
	}
	if links := dump("--field", "link"); strings.Count(links, "\n") != strings.Count(all, `"name":"Link"`) {
		t.Errorf("--field gives %d rows", strings.Count(links, "\n"))
	}
	run(t, "dump", "--term", "harb", index).want(t, 0, "nothing matches")
	run(t, "dump", "--at", "1G", index).want(t, exitFailed, "is no address")
	if raw := run(t, "dump", "--raw", "--at", "0", "--field", "Start page signature", index).stdout; raw != "\x06\x00\x00\x00" {
		t.Errorf("the bytes are %q", raw)
	}
}

func TestRawCopiesAFileOutOfAnImage(t *testing.T) {
	t.Parallel()
	stored := must(os.ReadFile(filepath.Join(writeDemo(t), "fast", "collection.xml.gz")))
	image := writeE01(t, imagetest.File{Path: "a.xml.gz", Data: stored})
	if got := run(t, "dump", "--raw", filepath.Join(image, "p1", "a.xml.gz")).want(t, 0).stdout; got != string(stored) {
		t.Errorf("%d bytes are copied of %d", len(got), len(stored))
	}
}

func TestPropertiesHaveNames(t *testing.T) {
	t.Parallel()
	dir, table := writeDemo(t), writeFile(t, "pids.csv", []byte("\xEF\xBB\xBFpid;name\r\n2;\"Title; short\"\r\n0x13B;\x1b[2Jcrawled\r\n"))
	run(t, "docs", "--id", "17", dir).want(t, 1, "contents (pid 1): the harbour", "date (pid 14) = ", "\n  pid 2: ")
	wantPlain(t, run(t, "docs", "--id", "17", "--properties", table, dir).want(t, 1, "Title; short (pid 2): ", "crawled (pid 315)"))
	run(t, "docs", "--id", "17", "--list", "--csv", "--properties", table, dir).want(t, 0, ",pid 14 = ")
	run(t, "docs", "--properties", writeFile(t, "bad.csv", []byte("1,a\nb,2\n")), dir).want(t, exitFailed, "line 2")
	older := run(t, "docs", writeCatalog(t, sample.Options{Size: 8 << 10, Version: sample.ServerVersion})).want(t, 0, "contents (pid 20)")
	if strings.Contains(older.stdout, "contents (pid 1)") {
		t.Error("Index Server's pid 1 is called the contents")
	}
	run(t, "explain", "shadow").want(t, 0, "A shadow is a small component")
}

// entryFor returns an access list's entry for S-1-5-32-n.
func entryFor(n byte) string {
	sid := []byte{1, 2, 0, 0, 0, 0, 0, 5, 32, 0, 0, 0, n, 0, 0, 0}
	return "win" + strings.ToLower(base32.StdEncoding.WithPadding(base32.NoPadding).EncodeToString(sid))
}

func TestAccessFollowsGroupsAndAliases(t *testing.T) {
	t.Parallel()
	files := folderBytes{
		"upload.xml": []byte(`<entities version="1.0"><entity id="a" type="group"/><entity id="left" type="group"/>
			<entity id="b" type="group"><memberof id="a"/></entity><entity id="a" type="group"><memberof id="b"/></entity>
			<entity id="ann" type="user"><memberof id="a"/><memberof id="left"/></entity><entity id="bob" type="user"/>
			<entity id="ann" type="user"><removememberof id="left"/></entity></entities>`),
		"aliaser.xml": []byte(`<ssoMap ver="1.1"><user name="b"><domain prefix="win" username="S-1-5-32-1"/></user>
			<user name="ann"><domain prefix="win" username="S-1-5-32-2"/></user></ssoMap>`),
	}
	lists := map[string]string{
		"allowed": entryFor(1), "denied": entryFor(1) + " 9" + entryFor(2), "other": entryFor(3), "open": "all", "none": "",
		"odd": entryFor(1) + " 9winvisitors", "foreign": entryFor(1) + " lnxabc", "overruled": "lnxabc 9" + entryFor(1),
	}
	for id, list := range lists {
		files[id+".xml"] = fmt.Appendf(nil, `<document><catalog name="bt1"><context name="bcondocacl"> ǂ %s ǂ </context></catalog>`+
			`<catalog name="meta"><context name="contentid"> ǂ %s ǂ </context></catalog></document>`, list, id)
	}
	dir := files.write(t)
	for name, want := range map[string]string{
		"ann": "a alias:S-1-5-32-2 b alias:S-1-5-32-1 allowed=true denied=false foreign none odd open=true other=false overruled=false",
		"bob": "allowed denied foreign none odd open=true other overruled",
	} {
		var got []string
		for _, r := range rows[accessRow](t, run(t, "access", "--json", name, "--in", dir)) {
			switch {
			case r.Type == "alias":
				r.ID = "alias:" + r.ID
			case r.Visible != nil:
				r.ID += fmt.Sprint("=", *r.Visible)
			}
			got = append(got, r.ID)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: %q, want %q", name, got, want)
		}
	}
	if o := run(t, "access", "Ann", "--in", dir); !strings.Contains(o.stderr, "try ann") || strings.Contains(o.stdout, "hidden") {
		t.Errorf("a name that no file has gives\n%s%s", o.stdout, o.stderr)
	}
	run(t, "access", "ann", "--in", t.TempDir()).want(t, exitFailed, "no user store")
}

func TestAccessInMicrosoftsFiles(t *testing.T) {
	t.Parallel()
	acl := shared.Case(t, "fast/acl.fixml")
	run(t, "access", "S-1-5-21-1-2-3-1105", "--in", acl).want(t, 0, "hidden  http://x/a: it is denied to S-1-5-21-1-2-3-1105")
	run(t, "access", "S-1-5-32-545", "--in", acl).want(t, 0, "unknown http://x/a")
	run(t, "access", "user1", "--in", shared.Path(t, "fast")).want(t, 0, "ln3user in ln3", "visible http://www.contoso.com")
}

func TestAStoreGivesTheGroupsOfItsUpload(t *testing.T) {
	t.Parallel()
	fast := filepath.Join(writeDemo(t), "fast")
	for _, name := range []string{"auditor5", "manager14"} {
		groups := func(file string) []string {
			return slices.Sorted(strings.Lines(run(t, "access", name, "--in", filepath.Join(fast, file)).want(t, 0, "group").stdout))
		}
		if stored, uploaded := groups("userstore.bin"), groups("upload.xml"); !slices.Equal(stored, uploaded) {
			t.Errorf("%s is in %q and in %q", name, stored, uploaded)
		}
	}
}
